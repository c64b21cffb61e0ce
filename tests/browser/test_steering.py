"""What only a browser shows of the Groups row, Split, Merge and Undo."""

import re

from playwright.sync_api import expect

from tests.planted import blobs


def test_a_double_click_splits_once_undo_goes_back_and_the_groups_row_fits(app, tmp_path):
    blobs()[["x", "y"]].to_csv(tmp_path / "three.csv", index=False)
    app.open("data")
    app.run_file(tmp_path / "three.csv")
    # The worst case: a second click at the very moment when the page has followed the first.
    app.page.evaluate(
        """() => new MutationObserver((_, observer) => {
            const button = [...document.querySelectorAll('[class*=st-key-split_0_1_1] button')]
                .find(button => button.offsetParent)
            if (!button) return
            observer.disconnect()
            const box = button.getBoundingClientRect()
            window.reached = button.contains(document.elementFromPoint(box.x + 9, box.y + 9))
        }).observe(document.body, {subtree: true, childList: true, attributes: true})"""
    )
    app.button("Split").dblclick()
    app.see("4 groups in")
    app.wait_until_drawn()
    assert app.page.evaluate("window.reached") is False
    cards = app.page.locator("[class*=st-key-card_]")
    expect(cards).to_have_text([re.compile(f"Cluster {number}") for number in (1, 2, 3, 4)])
    app.button("Undo").click()
    app.see("3 clusters in")
    expect(app.keyed("undo_groups")).to_have_count(0)

    app.choose_count(10)
    for width, most_height in [(1024, 110), (390, 200)]:
        app.page.set_viewport_size({"width": width, "height": 900})
        app.page.wait_for_function(
            "most => document.querySelector('.st-key-level').offsetHeight < most", arg=most_height
        )
        assert app.keyed("levels").get_by_test_id("stCaptionContainer").bounding_box()["width"] > 280
        chart = app.page.locator("table.counts").bounding_box()
        assert chart["x"] + chart["width"] <= width
