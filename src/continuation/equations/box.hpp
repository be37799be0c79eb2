// The ranges of the swept parameters, as a unit interval or square.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "refugia/formula/expression.hpp"
#include "refugia/study/study.hpp"

namespace refugia::continuation {

/// A position in the box. With one parameter, the second coordinate is 0.
using Place = std::array<double, 2>;
using GridIndex = std::array<std::size_t, 2>;

inline double distance_between(const Place& a, const Place& b) {
  return std::hypot(b[0] - a[0], b[1] - a[1]);
}

/// Up to `most` indices below `count`, with both ends. Both numbers are at least 2.
std::vector<std::size_t> evenly_spread(std::size_t count, std::size_t most);

class Box {
 public:
  /// Throws InputError unless the study is a grid in one or two parameters.
  explicit Box(const study::Study& study);

  [[nodiscard]] std::size_t dimension() const { return axes_.size(); }
  [[nodiscard]] std::array<double, 2> parameters(const Place& place) const;
  /// The derivative of each parameter by its coordinate.
  [[nodiscard]] std::array<double, 2> stretch(const Place& place) const;
  [[nodiscard]] std::string in_words(const Place& place) const;

  /// The indices of up to `most` of the grid's values, evenly spread, with both ends.
  [[nodiscard]] std::vector<std::size_t> spread(std::size_t axis, std::size_t most) const {
    return evenly_spread(axes_[axis].values.size(), most);
  }
  [[nodiscard]] Place place_of(const GridIndex& index) const;
  [[nodiscard]] std::uint64_t point_of(const GridIndex& index) const;

  /// A formula of the model, in which parameter(0) and parameter(1) are the swept ones and the
  /// others have their values or formulas.
  [[nodiscard]] formula::Expr of_swept(const formula::Expr& formula) const;

 private:
  struct Axis {
    std::string name;
    std::vector<double> values;
    double low, high;
    bool logarithmic;

    [[nodiscard]] double coordinate(double value) const;
    [[nodiscard]] double value(double coordinate) const;
  };

  void read_meanings(const study::Study& study);

  std::vector<Axis> axes_;
  std::vector<formula::Expr> meanings_;  ///< of the model's parameters
};

}  // namespace refugia::continuation
