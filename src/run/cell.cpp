#include "run/cell.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <sstream>

#include "refugia/formula/input_error.hpp"
#include "study/axes.hpp"

namespace refugia::run {
namespace {

using study::Axis;
using study::axis_name;
using study::Study;
using Wanted = std::vector<std::optional<double>>;  // for each axis

InputError bad_cell(const Study& study, const std::string& fault) {
  if (study.axes().empty()) return InputError(fault + ": nothing is swept, so leave out --at");
  return InputError(fmt::format("{}: expected a value for each swept parameter, as in --at {}",
                                fault, cell_in_words(study, 0)));
}

void take_assignment(const Study& study, std::string text, Wanted& wanted) {
  std::erase(text, ' ');
  const std::size_t equals = std::min(text.find('='), text.size());
  const std::string name = text.substr(0, equals);
  const char* end = text.data() + text.size();
  double value = 0;
  const auto parsed = std::from_chars(std::min<const char*>(&text[equals] + 1, end), end, value);
  if (parsed.ec != std::errc{} || parsed.ptr != end || !std::isfinite(value)) {
    throw bad_cell(study, fmt::format("'{}' in --at is not NAME=NUMBER", text));
  }
  for (std::size_t a = 0; a < wanted.size(); ++a) {
    if (axis_name(study, study.axes()[a]) != name) continue;
    if (wanted[a]) throw bad_cell(study, fmt::format("--at gives {} twice", name));
    wanted[a] = value;
    return;
  }
  if (!study.model().find_parameter(name)) {
    throw bad_cell(study, fmt::format("the model has no parameter '{}'", name));
  }
  throw InputError(
      fmt::format("{0} is not swept: to change it, use --set parameters.{1}", name, text));
}

std::vector<double> wanted_values(const Study& study, std::span<const std::string> at) {
  Wanted wanted(study.axes().size());
  for (const std::string& list : at) {
    std::istringstream items(list);
    for (std::string item; std::getline(items, item, ',');) take_assignment(study, item, wanted);
  }
  std::vector<double> values;
  for (std::size_t a = 0; a < wanted.size(); ++a) {
    const Axis& axis = study.axes()[a];
    if (!wanted[a] && axis.values.size() != 1) {
      throw bad_cell(study, fmt::format("no value is given for {}", axis_name(study, axis)));
    }
    values.push_back(wanted[a] ? *wanted[a] : axis.values.front());
  }
  return values;
}

double on_scale(const Axis& axis, double value) {
  return axis.logarithmic ? std::log(std::max(value, std::numeric_limits<double>::min())) : value;
}

struct Extent {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

/// Of each axis, on its scale.
std::vector<Extent> extents_of(const Study& study) {
  const std::vector<Axis>& axes = study.axes();
  std::vector<Extent> extents(axes.size());
  std::vector<double> parameters(study.model().parameters.size());
  const auto include = [&](std::uint64_t point) {
    study.parameters(point, parameters);
    for (std::size_t a = 0; a < axes.size(); ++a) {
      extents[a].include(on_scale(axes[a], parameters[axes[a].parameter]));
    }
  };
  include(0);
  // The first and last points of a grid are opposite corners.
  const std::uint64_t from = study.is_grid() ? study.point_count() - 1 : 1;
  for (std::uint64_t point = from; point < study.point_count(); ++point) include(point);
  return extents;
}

std::uint64_t nearest_on_grid(const Study& study, const std::vector<double>& wanted) {
  std::uint64_t point = 0;
  for (std::size_t a = 0; a < wanted.size(); ++a) {
    const Axis& axis = study.axes()[a];
    const auto nearest = std::ranges::min_element(
        axis.values, {}, [&](double value) { return std::abs(on_scale(axis, value) - wanted[a]); });
    point = point * axis.values.size() + (nearest - axis.values.begin());
  }
  return point;
}

/// Each axis is measured in units of its extent.
std::uint64_t nearest_in_list(const Study& study, const std::vector<double>& wanted,
                              const std::vector<Extent>& extents) {
  std::vector<double> parameters(study.model().parameters.size());
  std::uint64_t nearest = 0;
  double least = std::numeric_limits<double>::infinity();
  for (std::uint64_t point = 0; point < study.point_count(); ++point) {
    study.parameters(point, parameters);
    double square = 0;
    for (std::size_t a = 0; a < wanted.size(); ++a) {
      const Axis& axis = study.axes()[a];
      const double width = extents[a].high - extents[a].low;
      const double gap = on_scale(axis, parameters[axis.parameter]) - wanted[a];
      if (width > 0) square += (gap / width) * (gap / width);
    }
    if (square < least) nearest = point;
    least = std::min(least, square);
  }
  return nearest;
}

}  // namespace

Cell nearest_cell(const Study& study, std::span<const std::string> at) {
  constexpr double rounding = 1e-5;  // of values copied from a screen
  std::vector<double> wanted = wanted_values(study, at);
  const std::vector<Extent> extents = extents_of(study);
  Cell cell;
  for (std::size_t a = 0; a < wanted.size(); ++a) {
    const double given = on_scale(study.axes()[a], wanted[a]);
    wanted[a] = std::clamp(given, extents[a].low, extents[a].high);
    if (std::abs(given - wanted[a]) >
        rounding * (std::abs(given) + extents[a].high - extents[a].low)) {
      cell.outside.push_back(axis_name(study, study.axes()[a]));
    }
  }
  cell.point =
      study.is_grid() ? nearest_on_grid(study, wanted) : nearest_in_list(study, wanted, extents);
  return cell;
}

std::string cell_in_words(const Study& study, std::uint64_t point, int digits) {
  std::vector<double> parameters(study.model().parameters.size());
  study.parameters(point, parameters);
  std::vector<std::string> items;
  for (const Axis& axis : study.axes()) {
    const double value = parameters[axis.parameter];
    const std::string exact = fmt::format("{}", value),
                      rounded = fmt::format("{:.{}g}", value, digits);
    items.push_back(axis_name(study, axis) + "=" +
                    (exact.size() < rounded.size() ? exact : rounded));
  }
  return fmt::format("{}", fmt::join(items, ","));
}

}  // namespace refugia::run
