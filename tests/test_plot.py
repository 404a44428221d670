import pytest

from symbolic import plot, scenario


def test_figure_1():
    first, first_best, second, second_best, level = plot("park-sun").axes[0].lines
    assert first_best.get_xydata()[0] == pytest.approx([540.738, 0.0413954], rel=1e-5)
    assert second_best.get_xydata()[0] == pytest.approx([2693.07, 0.0384653], rel=1e-5)
    assert max(first.get_ydata()) == pytest.approx(0.0413954, rel=1e-4)
    assert second.get_ydata()[-1] == pytest.approx(1 / 26, rel=1e-3)
    assert level.get_ydata()[0] == pytest.approx(1 / 35)


def test_the_slopes_pass_zero_at_the_optima():
    for curve, root in zip(
        plot("park-sun", "slopes").axes[0].lines[::2], (540.738, 2693.07), strict=False
    ):
        assert all((y > 0) == (x < root) for x, y in curve.get_xydata())


def test_the_map_names_what_wins():
    figure = plot("park-sun", "map", vary={"holding": [4, 20], "salvage": [1, 5, 15]})
    cells = figure.axes[0].collections[0].get_array()
    assert cells[:: len(cells) // 2, [0, -1]].tolist() == [[1, 0], [1, 0], [3, 3]]
    assert [t.get_text() for t in figure.legends[0].texts] == [
        "replace on arrival",
        "hold until failure",
        "no optimum",
    ]


def test_a_cost_rate_that_soars_at_zero():
    low, high = (
        plot(scenario("age-replacement", lifetime="weibull(shape=2.5, scale=1000)"))
        .axes[0]
        .get_ylim()
    )
    assert low < 0.003462 < high < 0.01


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_formats(cli, tmp_path, suffix, start):
    assert (
        cli(
            "plot",
            "park-sun",
            "--kind",
            "surface" if suffix == "png" else "slopes",
            "-o",
            f"f.{suffix}",
        ).status
        == 0
    )
    assert (tmp_path / f"f.{suffix}").read_bytes().startswith(start)
