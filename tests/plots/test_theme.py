import pytest

from ldabcd.plots.theme import cluster_colour, shortened, wrapped


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("Enterprise agreement, with an account manager", "Enterprise…manager"),
        ("Customer satisfaction, morning", "Customer…morning"),
        ("customer_satisfaction_2019", "customer_sati…n_2019"),
    ],
)
def test_a_long_name_keeps_both_ends_and_whole_words(text, short):
    assert shortened(text, 20) == short
    assert all(len(shortened(text, most)) <= most for most in range(1, 50))


def test_wrapped_text_stays_text():
    assert wrapped("<b>one</b> costs $5", 10, 40) == "&lt;b&gt;one&lt;/b&gt;<br>costs &#36;5"


def test_a_dozen_clusters_have_a_colour_each():
    assert len(set(map(cluster_colour, range(12)))) == 12
