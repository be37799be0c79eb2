import io

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.image import imread

import refugia
from refugia import palette
from refugia.figures import geometry, style
from refugia.figures.catalogue import KINDS

# A study for each kind, and text that its figure must show.
CASES = [
    ("verdict", "map", "claimed: permanence, coexistence"),
    ("verdict", "sample", "permanent"),
    ("verdict", "rock", "impermanent"),
    ("attractor", "chaos", "chaotic"),
    ("attractor", "rock", "heteroclinic"),
    ("claims", "cube", "violated"),
    ("bounds", "map", "proved lower bound"),
    ("bounds", "point", "proved upper bound"),
    ("sharpness", "sample", "proved $m_{1}$"),
    ("equilibrium", "chaos", "unstable"),
    ("attractor", "fear", "periodic"),
    ("bounds", "fear", "all die out"),
    ("orbit", "fear", "history_dependent"),
    ("period", "cube", "period"),
    ("period", "fear", "period in coexistence"),
    ("sensitivity", "sample", "mean of $y$"),
    ("exponent", "chaos", "largest Lyapunov exponent"),
    ("orbit", "chaos", "local maxima of $x$"),
    ("fractions", "bistable", "all die out"),
    ("fractions", "map", "not seen"),
    ("fractions", "rock", "heteroclinic cycle"),
    ("fractions", "allee", "only probes reach it"),
    ("basins", "bistable", "$y$ at the start"),
    ("pairs", "sample", r"$\tau$"),
    ("series", "point", "time, $t$"),
    ("phase", "point", "from (0.6, 0.25)"),
    ("phase", "deep", "$x$$(t - 1)$"),
    ("diagram", "hopf", "H: supercritical Hopf"),
    ("diagram", "bautin", "B: Bautin"),
    ("ranks", "map", "idle"),
    ("points", "plane", "computed point"),
    ("search", "search", "closest approach"),
]


def source(result, kind, study):
    command = {"series": "solve", "phase": "solve", "diagram": "trace"}.get(kind, "run")
    return result(study, command=command)


def texts(figure):
    """As they were before wrapping."""
    found = figure.findobj(lambda artist: hasattr(artist, "get_text"))
    return {each.get_text().replace("\n", " ") for each in found}


def colour_reader(figure):
    """The colour that the rendered figure has at a place of its first panel."""
    pixels = imread(io.BytesIO(style.render(figure, "png", int(figure.dpi))))

    def colour(x, y):
        column, row = figure.axes[0].transData.transform((x, y))
        return to_hex(pixels[len(pixels) - 1 - int(row), int(column), :3])

    return colour


def line(figure, label):
    """The vertices of the line with this label."""
    drawn = (each for panel in figure.axes for each in [*panel.lines, *panel.patches])
    return next(each for each in drawn if each.get_label() == label).get_path().vertices


def test_every_kind_has_a_case():
    assert {case[0] for case in CASES} | {"variables"} == set(KINDS)


@pytest.mark.parametrize("kind, study, expected", CASES)
def test_kind(result, tmp_path, kind, study, expected):
    path = source(result, kind, study)
    assert expected in texts(refugia.plot(path, tmp_path / "figure.png", kind=kind, dpi=50))


@pytest.mark.parametrize("study, options, expected", [
    ("map", {}, "permanent"),
    ("map", {"at": {"tau": 2}}, "proved upper bound"),
    ("map", {"variables": ["y_liminf", "root_real"]}, "lim inf $y$"),
    ("chaos", {}, "local maxima of $x$"),
    ("sample", {}, r"$\alpha$"),
    ("point", {}, "value in the long run"),
])
def test_the_default_kind_suits_the_result(result, study, options, expected):
    assert expected in texts(refugia.plot(result(study), **options))


def test_cells_lie_at_their_parameters_on_log_axes(result):
    figure = refugia.plot(result("map"), x="tau", variables=["verdict", "attractor"])
    colour = colour_reader(figure)
    assert figure.axes[0].get_xscale() == "log"
    with refugia.open(result("map")) as data:
        for (i, j), verdict in np.ndenumerate(data.verdict.values):
            for factor in (0.88, 1.13):  # a cell reaches a factor of 1.19 to each side
                assert colour(data.tau[j] * factor, data.p[i]) == palette.MEANINGS[verdict]


def test_a_slice_along_a_falling_axis_is_the_right_way_up(result):
    figure = refugia.plot(result("cube"), kind="equilibrium", x="K", at={"r": 1, "tau": 0.5})
    assert line(figure, "stable") == pytest.approx(np.array([[1, 1], [2, 2], [4, 4]]))
    assert any(r"$r$ = 1, $\tau$ = 0.5" in text for text in texts(figure))


def test_the_stability_boundary_is_the_hopf_curve(result):
    figure = refugia.plot(result("cube"), kind="attractor", at={"tau": (1, 1.2)}, x="r", y="tau")
    r, tau = line(figure, "equilibrium loses stability").T
    within = (tau >= 1) & (tau <= 1.2)
    assert within.sum() >= 3 and (r * tau)[within] == pytest.approx(np.pi / 2, rel=0.01)


def test_a_violated_region_is_outlined_and_not_crossed(result):
    figure = refugia.plot(result("cube"), x="r", y="tau")
    outline, = (each for each in figure.axes[0].patches if each.get_label() == "violated: too bold")
    for r in np.linspace(0.5, 2.25, 8):
        for tau in (0.5, 1.0, 1.1, 1.2):
            assert outline.get_path().contains_point((r, tau)) == (np.pi / 2 < r * tau < 2.1)
    assert not figure.axes[0].lines


def test_a_lone_violation_on_a_fine_grid_is_crossed(result, edited):
    def spoil(data):
        claim = data["claim_stable"]
        claim[...] = 1
        claim[150, 0] = claim.flag_meanings.split().index("violated")

    wide = result("fear", "--set", "parameters.mu={from=0.6,to=0.7,count=201}",
                  "--set", "parameters.tau=[0.5,1.0]", "--set", "ensemble.members=1")
    cross, = line(refugia.plot(edited(wide, spoil)), "violated: stable")
    assert cross == pytest.approx([0.675, 0.5])


def test_a_lone_cell_of_a_coarse_grid_is_outlined_along_its_edges():
    outline, = geometry.cell_outlines(np.pad([[1]], 2))
    assert outline.min(axis=0).tolist() == [1.5, 1.5] and outline.max(axis=0).tolist() == [2.5, 2.5]


def test_an_attractor_keeps_its_line_when_another_vanishes(result):
    # The budworm's low state is below 1.2, and its outbreak above 4.7.
    figure = refugia.plot(result("budworm"), kind="bounds")
    assert np.nanmax(line(figure, "equilibrium (1)")[:, 1]) < 1.2
    assert np.nanmin(line(figure, "equilibrium (2)")[:, 1]) > 4.7


def test_a_proved_bound_is_drawn_only_under_its_hypothesis(result):
    figure = refugia.plot(result("map"), kind="bounds", at={"tau": 4}, variables=["x_m"])
    p, bound = line(figure, "proved lower bound").T
    m1 = 1.5 * np.exp(-0.8) - (1 - p)
    assert bound == pytest.approx(np.where(m1 > 0, m1, np.nan), nan_ok=True)


def test_one_undecided_cell_survives_thinning(result, edited):
    def spoil(data):
        data["verdict"][5, 0] = data["verdict"].flag_meanings.split().index("undecided")

    wide = result("deep", "--set", "parameters.r={from=0.1,to=0.5,count=2501}",
                  "--set", "parameters.tau=[0.5,1.0]")
    figure = refugia.plot(edited(wide, spoil), x="r", y="tau")
    assert "undecided" in texts(figure)
    assert any("2,000 of 5,002 points" in text for text in texts(figure))
    marked = np.concatenate([each.get_xydata() for each in figure.axes[0].lines])
    assert np.isclose(marked, [0.1 + 5 * 0.4 / 2500, 0.5]).all(axis=1).any()


def test_series_show_the_part_that_moves_unless_told(result):
    path = result("point", "--set", "output.times={from=0,to=1000,count=1001}", command="solve")
    figure = refugia.plot(path)
    assert 50 < figure.axes[0].get_xlim()[1] < 200
    assert any("at rest from here to $t$ = 1000" in text for text in texts(figure))
    assert refugia.plot(path, at={"time": (10, 900)}).axes[0].get_xlim() == (10, 900)


@pytest.mark.parametrize("count, coarse", [(41, True), (1001, False)])
def test_too_few_output_times_are_pointed_out(result, count, coarse):
    times = f"output.times={{from=0,to=200,count={count}}}"
    figure = refugia.plot(result("chaos", "--set", times, command="solve"), at={"n": 9.65})
    assert any("too far apart" in text for text in texts(figure)) == coarse


def test_a_map_is_drawn_as_points_on_whole_generations(result):
    path = result("ricker", command="solve")
    figure = refugia.plot(path)
    points = figure.axes[0].lines[0]
    assert points.get_linestyle() == "None" and list(points.get_xdata()) == list(range(21))
    assert "unnamed" not in texts(figure)
    before, after = refugia.plot(path, kind="phase").axes[0].lines[0].get_xydata()[1:].T
    assert after == pytest.approx(before * np.exp(2.9 * (1 - before)))


def test_a_counter_has_a_series_but_no_bounds(result):
    assert "$C$" in texts(refugia.plot(result("spray", command="solve")))
    assert "$C$" not in texts(refugia.plot(result("spray"), kind="bounds"))


def test_an_empty_immature_class_is_no_loss(result):
    path = result("map", "--set", "parameters.tau=[0.0,1.0]")
    assert "a population dies out" not in texts(refugia.plot(path, variables="attractor"))
    assert "extinction" not in texts(refugia.plot(path, kind="attractor"))
    assert "a population dies out" in texts(refugia.plot(result("map"), variables="attractor"))


def test_basins_agree_with_the_stored_fraction(result):
    figure = refugia.plot(result("bistable"), kind="basins", at={"alpha": 0.7})
    lost = next(dots for dots in figure.axes[0].collections if "die" in dots.get_label())
    with refugia.open(result("bistable")) as data:
        assert len(lost.get_offsets()) == 32 * data.y_extinct[0].item() > 0


def test_an_attractor_that_no_member_reaches_is_shown(result):
    path, at = result("allee"), {"A": 0.6, "horizon": 1}
    figure = refugia.plot(path, kind="basins", at=at)
    assert line(figure, "probe: permanent")[:, 0] == pytest.approx(1, abs=0.1)
    assert any(text.endswith("only probes reach: equilibrium") for text in texts(figure))
    figure = refugia.plot(path, kind="fractions", at={"horizon": 1})
    marks = [each.get_xdata() for each in figure.axes[0].lines if "probes" in each.get_label()]
    assert sorted(np.concatenate(marks)) == [0.001, 0.01, 0.6]


def test_a_liminf_of_0_on_a_heteroclinic_cycle_is_not_drawn_as_extinction(result):
    colour = colour_reader(refugia.plot(result("rock"), variables=["x_liminf"]))
    assert colour(0.5, 1.9) == palette.MEANINGS["impermanent"]
    assert colour(1.3, 1.9) == palette.MEANINGS["extinction"]


def test_an_output_is_not_labelled_as_the_variable_whose_name_it_took(result):
    def shown(name):
        return texts(refugia.plot(result("allee"), variables=[name]))

    label = "attractors that only probes reached"
    assert label in shown("missed_attractors__")
    assert label not in shown("missed_attractors") | shown("missed_attractors_")


@pytest.mark.parametrize("ending, start", [
    ("png", b"\x89P"), ("svg", b"<?x"), ("PDF", b"%P"), ("eps", b"%!PS-Adobe-3.0 EPSF"),
])
def test_formats_are_reproducible_with_any_title(result, post, tmp_path, ending, start):
    files = [tmp_path / f"{name}.{ending}" for name in "ab"]
    for file in files:
        assert post("plot", result("cube"), "-o", file, "--dpi", 50, "--size", "5x4")[0] == 0
    assert files[0].read_bytes().startswith(start)
    assert files[0].read_bytes() == files[1].read_bytes()


@pytest.mark.parametrize("options, expected", [
    (["--kind", "verdit"], "Did you mean 'verdict'?"),
    (["--kind", "series"], "refugia solve"),
    (["--kind", "basins"], "output.members = true"),
    (["--kind", "orbit"], "output.maxima"),
    (["--kind", "verdict", "--at", "p=0,tau=1"], "a parameter that varies"),
    (["-x", "p", "-y", "p"], "two different"),
    (["-x", "p", "--at", "p=0.3"], "single value"),
    (["--variables", "basin_low"], "makes no map"),
    (["--claims", "permanenc"], "Did you mean 'permanence'?"),
    (["--dpi", "100000"], "dpi must be"),
    (["-o", "figure.jpg"], ".png, .svg, .pdf or .eps"),
    (["-o", "absent/figure.png"], "no folder"),
])
def test_bad_requests_say_what_would_do(result, post, options, expected):
    status, _, error = post("plot", result("map"), *options)
    assert status == 2 and expected in error
