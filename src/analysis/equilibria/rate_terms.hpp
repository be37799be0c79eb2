// A model's rates as sums of terms, with the slope of each term along each value that it reads.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "refugia/formula/evaluator.hpp"

namespace refugia::analysis {

class RateTerms {
 public:
  /// The slope of a term along a reading, which is a state at one lag.
  struct Slope {
    std::size_t term = 0, row = 0, reading = 0, column = 0;
  };
  /// Why the rates may not be smooth at a point.
  enum class Hazard {
    none,
    power,  ///< only a fractional power of 0, which is at least continuous
    other,  ///< a kink, a switch, a logarithm of 0 or a division by it
  };
  enum class Purpose { root_finding, linearisation };

  /// The rates do not read the time, and have no integral over the past.
  RateTerms(std::span<const formula::Expr> rates, Purpose purpose);

  [[nodiscard]] std::span<const formula::Expr> terms() const { return terms_; }
  [[nodiscard]] std::span<const std::size_t> term_rows() const { return term_rows_; }
  [[nodiscard]] std::span<const Slope> slopes() const { return slopes_; }
  /// The state of each reading. The first are the states themselves, now.
  [[nodiscard]] std::span<const std::size_t> reading_states() const { return reading_states_; }

  /// True if a term may pass through 0 while its states stay positive, as x*log(x) does.
  [[nodiscard]] bool terms_change_sign() const { return terms_change_sign_; }

  /// The values for one set of parameters. It refers to the RateTerms, and belongs to one thread.
  class Values {
   public:
    Values(const RateTerms& terms, std::span<const double> parameters);
    void evaluate(std::span<const double> readings);

    [[nodiscard]] double term(std::size_t i) const { return values_[i]; }
    [[nodiscard]] double slope(std::size_t i) const { return values_[terms_.terms_.size() + i]; }
    /// These two are for Purpose::linearisation.
    [[nodiscard]] double lag(std::size_t reading) const {
      return values_[terms_.first_lag_ + reading];
    }
    [[nodiscard]] Hazard hazard() const;

   private:
    const RateTerms& terms_;
    std::vector<double> values_;  ///< those of `evaluator_`, then those of `constants_`
  };

 private:
  std::vector<formula::Expr> terms_;
  std::vector<std::size_t> term_rows_, reading_states_;
  std::vector<Slope> slopes_;
  bool terms_change_sign_ = false;
  std::size_t first_lag_ = 0, first_hazard_ = 0, first_power_hazard_ = 0;
  formula::Evaluator constants_;  ///< the parts that depend on the parameters alone
  formula::Evaluator evaluator_;  ///< terms, slopes, lags, and each hazard with its size
};

}  // namespace refugia::analysis
