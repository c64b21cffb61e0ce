"""Subtotals are left out on the evidence of their figures, and rows that only sound like them stay."""

import numpy as np
import pytest

from ldabcd.data.reading import ReadOptions, read

GROUPS = {"North": [12.5, 30.25, 7.0], "South": [41.0], "East": [8.5, 19.75]}
SALES = [sale for sales in GROUPS.values() for sale in sales]


def report(subtotal, row="{group},shop,{sale},0.3", names="region,store,sales,margin"):
    lines = [names]
    for group, sales in GROUPS.items():
        lines += [row.format(group=group, sale=sale) for sale in sales]
        lines.append(subtotal.format(group=group, sum=sum(sales), mean=np.mean(sales)))
    return "\n".join(lines) + "\n"


def sales_of(text, **options):
    result = read(text.encode(), options=ReadOptions(**options))
    return result.table["sales"].tolist(), " ".join(result.warnings)


@pytest.mark.parametrize(
    "text",
    [
        report("{group} Total,,{sum},"),
        report("{group} Total,,{sum},0.3") + f"Grand Total,,{sum(SALES)},0.3\n",
        report("Total for {group},,${sum},"),
        report("{group},Total,{sum},0.3"),
        report(",Sub-total:,{sum},"),
        report("{group} 小计,,{sum},"),
        report("Total {group},{sum}", "{group},{sale}", "region,sales"),
        report("Zwischensumme;{sum} €;", "7;{sale} €;x", "no;sales;note").replace(".", ","),
    ],
)
def test_subtotals_are_left_out(text):
    sales, warning = sales_of(text)
    assert sales == SALES and "were left out (3 such rows), starting with line 5" in warning
    assert "look like" not in warning and len(sales_of(text, skip_footer=0)[0]) >= len(SALES) + 3


def test_subtotals_may_be_nested_and_stand_beside_a_customer_called_total():
    text = (
        "region,town,customer,sales\nN,Aix,Acme,10\nN,Aix,Total Energies,25\nN,Aix Total,,35\n"
        "N,Bar,Bolt,7\nN,Bar,Colgate Total,9\nN,Bar Total,,16\nN Total,,,51\n"
        "S,Cao,Dent,3\nS,Cao,Total Energies,8\nS,Cao Total,,11\nS Total,,,11\n"
    )
    assert sales_of(text)[0] == [10, 25, 7, 9, 3, 8]


def test_a_subtotal_that_does_not_add_up_is_kept_with_a_warning():
    sales, warning = sales_of(report("{group} Average,,{mean},"))
    assert len(sales) == len(SALES) + 3 and "look like subtotals were kept" in warning


@pytest.mark.parametrize("name", ["Total Energies", "Colgate Total", "Total", "Total {}", "Fat {}, total"])
def test_data_that_sounds_like_a_subtotal_stays(name):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        names = [name.format(row) if rng.random() < 0.2 else f"firm {row}" for row in range(100)]
        sales = rng.integers(1, 6, 100).tolist()
        rows = "".join(f'"{name}",2024,{sale}\n' for name, sale in zip(names, sales, strict=True))
        assert sales_of("customer,year,sales\n" + rows) == (sales, "")


def test_a_customer_stays_that_repeats_the_row_above_or_has_a_blank():
    assert sales_of("who,town,sales\nAcme,Aix,5\nTotal Energies,,5\nBolt,Bar,2\nDent,Cao,1") == (
        [5, 5, 2, 1],
        "",
    )
    text = report("{group} Total,,{sum},").replace("North,shop,30.25,0.3", "Total Energies,,30.25,")
    assert sales_of(text)[0] == SALES


def test_a_label_without_figures_is_no_subtotal():
    for text in (b"k,v\na,x\nNorth Total,y\nb,z\nc,w", b"k,v\na,1\nNorth Total,\nb,2\nc,3"):
        result = read(text)
        assert len(result.table) == 4 and not result.warnings
