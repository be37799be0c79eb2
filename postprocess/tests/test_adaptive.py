"""Adaptive results. In studies/plane.toml, x persists at a + b + c + d - 1 if that is positive."""

import csv
import io
import itertools

import numpy as np
import pytest
from test_figures import colour_reader, line, texts

import refugia
from refugia import palette
from refugia.refinement import NONE, Refinement, every_node


def changed(*settings):
    return ("plane", *(word for each in settings for word in ("--set", each)))


C, D = "parameters.c={from=0,to=0.4,count=3}", "parameters.d={from=0,to=0.2,count=2}"
LINE = changed("parameters.a=0.013", "sampling.levels=8")
SLICES = changed("parameters.c=[0.3,0,0.1]")
CUBE = changed(C)
FOUR = changed(C, D, "sampling.levels=1", "parameters.b.to=-1.6")
HUGE = changed(C, D, "sampling.levels=7", "sampling.points=400")
CAPPED = changed("sampling.levels=5", "sampling.points=120")
COARSE = changed('sampling.refine_on=["attractor"]')  # which halves nothing
FULL = changed("parameters.a.count=25", "parameters.b.count=33", 'sampling={method="grid"}')


def rows(path, **options):
    text = io.StringIO()
    refugia.table(path, text, **options)
    return list(csv.DictReader(io.StringIO(text.getvalue())))


def level_of(data):
    return (data.a + data.b + data.c + data.d - 1).transpose(*data.verdict.dims)


@pytest.mark.parametrize("study", [LINE, ("plane",), SLICES, CUBE, FOUR])
def test_the_filled_map_is_the_exact_one(result, study):
    points, grid = refugia.open(result(*study)), refugia.fill_out(result(*study))
    level = level_of(grid)
    assert ((grid.verdict == "permanent") == (level > 0)).all()
    assert ((grid.claim_low == "violated") == (level > 0.9)).all()
    assert grid.computed.sum() == points.sizes["point"] < grid.computed.size
    assert (grid.level.values == points.level.values[grid.source_point.values]).all()
    assert ((abs(grid.level - level) < 1e-12) | ~grid.computed).all()
    smooth = refugia.fill_out(points, interpolate=True)
    assert smooth.level.values == pytest.approx(level.values, abs=1e-9)
    assert smooth.x_mean.values == pytest.approx(np.maximum(level.values, 0), abs=1e-5)
    assert (smooth.x_mean == grid.x_mean).values[grid.computed.values].all()
    assert ((smooth.x_liminf == 0) == (level < 0)).all()
    assert (smooth.steps == grid.steps).all()


@pytest.mark.parametrize("strides", [(8,), (4, 4), (4, 1, 4), (2, 2, 2, 2)])
def test_any_points_give_the_nearest_corner_of_the_smallest_whole_cell(strides):
    random = np.random.default_rng(len(strides))
    axes = [random.permutation(2 * stride + 1) / 7 for stride in strides]
    nodes = every_node([np.arange(len(axis)) for axis in axes])
    starting = np.all([index % stride == 0 for index, stride in zip(nodes, strides)], axis=0)
    usable = random.random(len(starting)) < np.where(starting, 0.95, 0.6)
    cells = Refinement(axes, strides, [axis[index] for axis, index in zip(axes, nodes)], usable)
    places = list(zip(*nodes))
    computed = set(itertools.compress(places, usable))
    for node, source, found in zip(places, *cells.find(nodes)):
        for side in 2 ** np.arange(cells.levels + 1):
            corners = set(itertools.product(*(
                {i // side * side, -(-i // side) * side} if stride > 1 else {i}
                for i, stride in zip(node, strides))))
            if corners <= computed:
                break
        nearest = min(sorted(corners), key=lambda each: np.abs(np.subtract(each, node)).sum())
        assert found == (side if corners <= computed else 0)
        assert source == (places.index(nearest) if nearest in computed else NONE)


def test_nothing_is_interpolated_across_a_boundary_that_was_not_followed(result):
    grid = refugia.fill_out(result(*CAPPED), interpolate=True)
    assert ((grid.x_liminf == 0) == (grid.verdict == "extinction")).all()
    wrong = (grid.verdict == "permanent") != (level_of(grid) > 0)
    assert 0 < wrong.mean() < 0.03 and not (wrong & grid.computed).any()
    assert "cut short by its cap" in texts(refugia.plot(result(*CAPPED)))


def test_attractors_are_matched_by_size_though_their_basins_change_places():
    """With the threshold h between them, histories settle at h - 0.1 or at h + 1."""
    points = refugia.run({
        "model": {"parameters": {"h": 1},
                  "states": {"x": {"rate": "x*(h - 0.1 - x)*(x - h)*(x - h - 1)"}}},
        "parameters": {"h": {"from": 0.5, "to": 2.5, "count": 2}},
        "sampling": {"method": "adaptive", "levels": 2},
        "history": [{"x": start} for start in (0.2, 1.2, 3)], "ensemble": {"members": 0},
    }, quiet=True)
    grid = refugia.fill_out(points, interpolate=True)
    assert grid.computed.sum() == 2
    offsets = (grid.attractor_x_limsup - grid.h).values[:, :2]
    assert offsets == pytest.approx(np.array([[1, -0.1]] * 3 + [[-0.1, 1]] * 2), abs=1e-5)
    assert grid.attractor_x_limsup[1, 0] == pytest.approx(2, abs=1e-5)


def test_a_coarser_level_and_a_part_are_selections_of_the_whole(result, tmp_path):
    whole = refugia.fill_out(result("plane"))
    coarse = refugia.fill_out(result("plane"), level=1, at={"b": (0.5, 2)})
    assert coarse.equals(whole.isel(a=slice(None, None, 4), b=slice(0, 21, 4)))
    assert whole.attractor_kind[3, 5, 0].item() == "equilibrium" and whole.c == 0
    coarse.to_netcdf(tmp_path / "saved.nc")
    assert refugia.diff(tmp_path / "saved.nc", coarse).same
    assert refugia.fill_out(refugia.open(result("plane"), flags="codes")).verdict.dtype == np.int8


def test_what_cannot_fit_is_refused_but_can_be_drawn(result):
    with pytest.raises(refugia.InputError, match=r"385 x 513 x 257 x 129 nodes.*Stop at level 5"):
        refugia.fill_out(result(*HUGE))
    assert refugia.fill_out(result(*HUGE), at={"c": 0.1, "d": 0}).verdict.shape == (385, 513, 1, 1)
    colour = colour_reader(refugia.plot(result(*HUGE), at={"c": 0, "d": 0}, claims="none"))
    assert colour(0.1, 0.3) == palette.MEANINGS["extinction"]
    assert colour(0.5, 1.1) == palette.MEANINGS["permanent"]


@pytest.mark.parametrize("study, options, message", [
    ("sample", ["--fill-out"], "only a run with"), ("plane", ["--level", 4], "from 0 to 3"),
    ("plane", ["--reported"], "only a run with"), ("plane", ["--at", "a=3"], "outside"),
    ("search", ["--along", "parameter"], "no fair sample"),
])
def test_what_makes_no_sense_is_refused(result, post, study, options, message):
    status, output, error = post("table", result(study), *options)
    assert (status, output) == (2, "") and message in error


def test_an_export_gives_the_map_so_far(result, edited):
    def export_at(done):
        def forget(data):
            data.complete = "no"
            data["verdict"][done:] = 0

        return refugia.fill_out(edited(result("plane"), forget))

    start, whole = export_at(20), refugia.fill_out(result("plane"))
    assert start.computed.sum() == 20 and (start.verdict != "not_computed").all()
    assert (start.verdict[::8, ::8] == whole.verdict[::8, ::8]).all()
    early = export_at(5)
    assert (early.verdict[5:] == "not_computed").all() and early.x_mean[5:].isnull().all()
    assert (early.verdict[:5] != "not_computed").all() and (early.source_point[5:] == -1).all()


def test_selections_of_the_points_invent_nothing(result):
    points, whole = refugia.open(result("plane")), refugia.fill_out(result("plane"))
    masked = refugia.fill_out(points.where(points.claim_low != "violated"))
    assert ((masked.verdict == "not_computed") == (whole.claim_low == "violated")).all()
    dropped = points.where(points.verdict == "permanent", drop=True)
    assert "the points are no even sample" in texts(refugia.plot(dropped))
    for lacking in (dropped, points[["verdict"]], points.isel(grid_a=slice(9))):
        with pytest.raises(refugia.InputError, match="fill_out"):
            refugia.fill_out(lacking)


def test_tables_say_what_a_row_stands_for(result):
    listed = rows(result("plane"), variables="verdict")
    assert list(listed[0]) == ["point", "a", "b", "verdict", "map_share"]
    assert sum(float(row["map_share"]) for row in listed) == pytest.approx(1)
    filled = rows(result("plane"), variables="verdict", fill_out=True, at={"a": 0.04})
    assert len(filled) == 33 and {row["computed"] for row in filled} == {"True", "False"}
    sources = refugia.fill_out(result("plane"), at={"a": 0.04}).source_point
    near = rows(result("plane"), at={"a": 0.04})
    assert {int(row["point"]) for row in near} <= set(sources.values.flat)
    assert {0, 1.6} < {float(row["b"]) for row in near}
    assert len(rows(result("plane"), at={"a": 0.04, "b": 1.47})) == 1
    assert len(rows(result("plane"), level=0, along="attractor_index")) % 20 == 0


def test_curves_and_contours_are_no_staircases(result):
    curve = line(refugia.plot(result("plane"), variables="level", at={"a": 0.04}), "_child1")
    assert len(curve) < 33 and curve[:, 1] == pytest.approx(0.038 + curve[:, 0] - 1)
    row = refugia.fill_out(result("plane")).isel(a=0)
    curve = line(refugia.plot(row, variables="level"), "_child1")
    assert len(curve) == row.computed.sum()
    assert curve[:, 1] == pytest.approx(0.013 + curve[:, 0] - 1)
    # The cells that this line crosses are 0.4 wide, since stability was not compared.
    path = result("hopf-map", "--set", 'sampling.refine_on=["verdict"]')
    r, tau = line(refugia.plot(path), "equilibrium loses stability")[1:-1].T
    assert len(r) > 10 and r * tau == pytest.approx(np.pi / 2, rel=0.035)
    a, b = line(refugia.plot(result(*CAPPED)), "equilibrium vanishes").T
    assert np.abs(a + b - 1).max() < 0.1
    assert np.hypot(np.diff(a), np.diff(b)).sum() < 1.1 * np.hypot(np.ptp(a), np.ptp(b))


def test_one_point_of_a_map_is_a_computed_one(result):
    figure = refugia.plot(result("plane"), at={"a": 0.04, "b": 1.17})
    assert "$a$ = 0.013, $b$ = 1.2" in texts(figure)


def test_rank_correlations_are_those_of_the_starting_grid(result):
    even = refugia.sensitivity(result(*changed('sampling={method="grid"}')), "x_mean")
    assert refugia.sensitivity(result("plane"), "x_mean").identical(even)
    assert refugia.sensitivity(result("plane"), "x_mean", at={"a": (0.05, 0.2)}).points >= 10
    with pytest.warns(refugia.Notice, match="too narrow"):
        refugia.sensitivity(refugia.fill_out(result("plane")), "x_mean")


def test_diff_compares_maps_where_both_were_computed(result, edited):
    assert refugia.diff(result("plane"), result("plane", "--chunk", "3")).same
    only, = refugia.diff(result("plane"), result(*FULL)).differences
    assert only.variable == "point" and "against 825 were" in only.description
    assert only.description.endswith("in both agree")

    def spoil(data):
        data["x_mean"][0, 0] = 7

    found = refugia.diff(edited(result(*FULL), spoil), result(*COARSE)).differences
    assert "at a=0.013,b=1.6: 7.0 against" in found[1].description
    assert "verdict, filled out" in [each.variable for each in found]
    assert refugia.diff(result(*COARSE), result("plane")).differences[0].description == (
        f"20 against {refugia.open(result('plane')).sizes['point']} were computed; the 20 that "
        "are in both agree")


def test_added_names_give_way_to_the_models():
    points = refugia.run({
        "model": {"parameters": {"a": 0}, "states": {"computed": {"rate": "(a - 1)*computed"}},
                  "outputs": {"grid_a": "2*a", "map_share": "3*a"}},
        "parameters": {"a": {"from": 0, "to": 1.7, "count": 3}},
        "sampling": {"method": "adaptive", "levels": 2}, "ensemble": {"members": 1},
    }, quiet=True)
    grid = refugia.fill_out(points, interpolate=True)
    assert grid.computed_.dtype == bool and "map_share_" not in grid
    assert grid.map_share.values == pytest.approx(3 * grid.a.values)


def test_the_reported_points_of_a_search_can_be_listed(result):
    listed = rows(result("search"), reported=True)
    found = [row for row in listed if row["finding_low"] == "counterexample"]
    assert found and all(sum(float(row[name]) for name in "abc") > 1.9 for row in found)
    assert all({row["finding_low"], row["finding_bounded"]} != {"none"} for row in listed)
    assert "closest_approach" in [row["finding_bounded"] for row in listed]


def test_a_search_is_drawn_by_its_margins(result):
    figure = refugia.plot(result("search"), claims="bounded")
    least = line(figure, "least so far")[:, 1]
    points = refugia.open(result("search"))
    highest = float((points.a + points.b + points.c - 1).max())
    assert (np.diff(least) <= 0).all() and least[-1] == pytest.approx(1 - highest / 4)
    assert highest > 1
    with pytest.raises(refugia.InputError, match="no fair sample"):
        refugia.plot(result("search"), kind="sensitivity")
