"""Subtotals are left out on the evidence of their figures, and rows that only sound like them stay."""

import numpy as np
import pandas as pd
import pytest

from ldabcd import read_table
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
        report(",Sub-total:,{sum},"),
        report("{group} 小计,,{sum},"),
        report("{group} Total,{sum}", "{group},{sale}", "region,sales"),
        report("Zwischensumme;{sum} €;", "7;{sale} €;x", "no;sales;note").replace(".", ","),
    ],
)
def test_subtotals_are_left_out(text):
    sales, warning = sales_of(text)
    assert sales == SALES and "were left out (3 such rows), starting with line 5" in warning
    assert "were kept" not in warning and len(sales_of(text, skip_footer=0)[0]) >= len(SALES) + 3


def test_subtotals_may_be_nested_and_stand_beside_a_customer_called_total():
    text = (
        "region,town,customer,sales\nN,Aix,Acme,10\nN,Aix,Total Energies,25\nN,Aix Total,,35\n"
        "N,Bar,Bolt,7\nN,Bar,Colgate Total,9\nN,Bar Total,,16\nN Total,,,51\n"
        "S,Cao,Dent,3\nS,Cao,Total Energies,8\nS,Cao Total,,11\nS Total,,,11\n"
    )
    assert sales_of(text)[0] == [10, 25, 7, 9, 3, 8]


@pytest.mark.parametrize("subtotal", ["{group},Total,{sum},0.3", "{group},Total cholesterol,{sum},0.3"])
def test_full_rows_that_add_up_are_kept_with_a_warning(subtotal):
    sales, warning = sales_of(report(subtotal))
    assert len(sales) == len(SALES) + 3 and "may be subtotals were kept (3 such rows)" in warning


def test_one_small_sum_proves_nothing():
    sales, warning = sales_of("region,store,sales\nN,a,2\nN,b,3\nN Total,,5\nS,c,4\nS,d,1")
    assert sales == [2, 3, 5, 4, 1] and "may be subtotals were kept" in warning
    foods = "item,sales,fat\nTotal Bran,140,1\nFlakes,100,0\nOats,110,2\nDim Sum,210,2\nKix,110,1"
    assert sales_of(foods) == ([140, 100, 110, 210, 110], "")


def test_rows_of_averages_stay():
    sales, warning = sales_of(report("{group} Average,,{mean},"))
    assert len(sales) == len(SALES) + 3 and not warning


@pytest.mark.parametrize("word", ["Average", "Total", "Total loss", "Lump Sum", "Plan {} Total"])
def test_no_good_table_loses_a_row(word):
    for seed in range(120):
        rng = np.random.default_rng(seed)
        shape = rng.choice([6, 12, 30, 100, 600]), rng.integers(1, 5)
        figures = [
            rng.integers(1, 6, shape),
            rng.poisson(0.6, shape),
            rng.integers(-20, 21, shape),
            rng.choice([10, 20, 30, 50], shape),
            rng.choice([0, 0, 499, 1299], shape),
            rng.integers(1, 6, shape).cumsum(axis=0) + 10_000,
        ][seed % 6]
        has_word = np.r_[rng.random(shape[0] - 1) < rng.choice([0.1, 0.3, 0.7]), False]
        table = pd.DataFrame(figures).add_prefix("q")
        table.insert(0, "kind", [word.format(row) if has else "Other" for row, has in enumerate(has_word)])
        if rng.random() < 0.5:
            table["repair"] = np.where(has_word, "", "done")
        result = read(table.to_csv(index=False).encode())
        assert len(result.table) == len(table), seed
        assert "{}" in word or has_word.sum() == 1 or "subtotals" not in str(result.warnings), seed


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


def test_a_row_that_sums_nothing_stays_beside_true_subtotals(tmp_path):
    lines = ["shop,region,sales,orders", "Golden Dim Sum,,176.35,22", "B,N,310.2,41", "C,N,255.17,37"]
    lines += ["N Total,,741.72,100", "D,S,120.5,18", "E,S,433.81,52", "F,S,97.4,11", "S Total,,651.71,81"]
    (path := tmp_path / "shops.csv").write_text("\n".join([*lines, "G,W,201.1,30", "H,W,388.25,44"]))
    with pytest.warns(UserWarning, match="2 such rows"):
        assert read_table(path).shop.tolist() == ["Golden Dim Sum", *"BCDEFGH"]
