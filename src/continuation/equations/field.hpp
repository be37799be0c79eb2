// The equations on one face, in coordinates: their rates of change, or for a map their next values.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "continuation/equations/setting.hpp"
#include "formula/extended.hpp"

namespace refugia::continuation {

/// For one thread. Its rows are the states that are present.
class Field {
 public:
  /// A lag or a period, with its derivatives by the box's coordinates.
  struct Duration {
    double value = 0;
    Place slopes{};
  };
  /// A reading of a state: its row, or its rank among the absent ones.
  struct Source {
    std::size_t reading, column, lag;
  };
  /// A derivative of a row by one of `sources`.
  struct Term {
    std::size_t slope, row, source;
    double value = 0;
  };
  struct Part {
    std::vector<std::size_t> states;
    std::vector<Source> sources;  ///< first each state now, in order
    std::vector<Term> terms;
  };

  Field(const Setting& setting, Face face);

  [[nodiscard]] const Setting& setting() const { return *setting_; }
  [[nodiscard]] const Face& face() const { return face_; }
  [[nodiscard]] std::size_t width() const { return residents_.states.size(); }
  [[nodiscard]] bool is_map() const { return equations().is_map; }
  [[nodiscard]] bool is_population(std::size_t row) const {
    return setting_->is_population(residents_.states[row]);
  }
  [[nodiscard]] const Part& residents() const { return residents_; }
  [[nodiscard]] const Part& invaders() const { return invaders_; }

  void move_to(const Place& place);
  /// The lags, and then the forcing's period.
  [[nodiscard]] std::span<const Duration> durations() const { return durations_; }
  [[nodiscard]] const Duration& forcing_period() const { return durations_.back(); }

  /// These take the coordinate of each of the residents' sources, and are false if a result is not
  /// finite. `evaluate` sets the rates, and `linearise` the residents' terms and the drifts too.
  bool evaluate(std::span<const double> readings, double time);
  bool linearise(std::span<const double> readings, double time);
  [[nodiscard]] const Vector& rates() const { return rates_; }
  /// A row's derivatives by the box's two coordinates and by the time.
  [[nodiscard]] const std::array<double, 3>& drift(std::size_t row) const { return drifts_[row]; }
  /// Whether an absent population had a rate other than 0, so that the face is not invariant.
  [[nodiscard]] bool leaves_face() const { return leaves_face_; }

  /// Sets the invaders' terms, for their values and not their logarithms, as they tend to 0.
  bool linearise_invaders(std::span<const double> readings, double time);
  /// False if the slopes depend on how the absent populations tend to 0, as with ratio dependence.
  bool has_linearisation(std::span<const double> readings, double time);
  [[nodiscard]] Vector switches(std::span<const double> readings, double time);

  /// The second or third derivative of the formulas at rest. The directions are changes of the
  /// sources; they and the result are relative to each population's value and to other sizes.
  [[nodiscard]] ComplexVector form(std::span<const double> readings,
                                   std::span<const ComplexVector> directions) const;

 private:
  [[nodiscard]] const Equations& equations() const { return setting_->equations; }
  [[nodiscard]] Part part(bool present) const;
  [[nodiscard]] bool needs_extended_range(std::span<const double> readings) const;
  void run_in_doubles(const formula::Evaluator& formulas, std::span<const double> readings,
                      double time);
  /// Each absent population is exp(-rarity), times the rarest resident; with no rarities it is 0.
  void run_extended(const formula::Evaluator& formulas, std::span<const double> readings,
                    double time, std::span<const double> rarities = {});
  bool run(const formula::Evaluator& formulas, std::span<const double> readings, double time,
           bool with_slopes);
  template <class Number>
  bool to_coordinates(const std::vector<Number>& inputs, const std::vector<Number>& results,
                      bool with_slopes);

  const Setting* setting_;
  Face face_;
  Part residents_, invaders_;
  std::array<double, 2> parameters_{}, stretch_{};
  std::vector<Duration> durations_;
  Vector rates_, inputs_, results_;
  std::vector<formula::Extended> extended_inputs_, extended_results_;
  std::vector<std::array<double, 3>> drifts_;
  bool leaves_face_ = false;
};

double forcing_period_at(const Setting& setting, const Place& place);

}  // namespace refugia::continuation
