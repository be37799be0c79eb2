#include "continuation/linear/multipliers.hpp"

#include <numbers>
#include <optional>
#include <utility>

#include "analysis/spectrum/eigenvalues.hpp"
#include "analysis/spectrum/small_lu.hpp"
#include "continuation/criteria.hpp"

namespace refugia::continuation {
namespace {

/// Takes the unit vector's part out of `vector`, and returns its size.
double remove_part(std::span<double> vector, std::span<const double> unit) {
  const double part = dot(unit, vector);
  for (std::size_t i = 0; i < unit.size(); ++i) vector[i] -= part * unit[i];
  return part;
}

/// Takes the values that one period reads of earlier ones to those that the next period reads.
class Monodromy {
 public:
  explicit Monodromy(const PeriodicSystem& system)
      : system_(system),
        count_(system.equations.size),
        depths_(count_),
        offsets_(count_),
        stages_(count_ / system.stage),
        known_(stages_.size()) {
    for (const Entry& e : system.equations.couplings)
      depths_[e.column] = std::max(depths_[e.column], periods_of(e));
    for (std::size_t i = 0; i < count_; ++i) offsets_[i] = std::exchange(size_, size_ + depths_[i]);
    for (auto& stage : stages_) stage.clear(system.stage);
    for (const Entry& e : system.equations.couplings) sort_in(e);
    for (auto& stage : stages_) is_regular_ = is_regular_ && stage.factor();
    if (system.velocity.empty()) return;
    for (std::size_t i = 0; i < count_; ++i)
      trivial_.insert(trivial_.end(), depths_[i], system.velocity[i]);
    trivial_ = normalised(trivial_);
    trivial_image_ = has_memory_ && is_regular_
                         ? advance(trivial_, [](std::span<double>, std::size_t) {})
                         : trivial_;
  }

  [[nodiscard]] bool is_regular() const { return is_regular_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// Of the exponents that matter. They crowd towards 0 as a lag spans more periods.
  [[nodiscard]] double floor() const {
    return -criteria::spectrum::depth /
           static_cast<double>(std::max<std::size_t>(std::ranges::max(depths_), 1));
  }

  /// Without the trivial multiplier.
  [[nodiscard]] Vector image_of(Vector history) const {
    remove_part(history, trivial_);
    history = advance(std::move(history), [&](std::span<double> end, std::size_t place) {
      // An error along the flow would outgrow the rest in a slow passage.
      if (!trivial_.empty() && !has_memory_) remove_part(end, normalised(velocity_at(place)));
    });
    if (trivial_.empty()) return history;
    // Taking out the flow's computed image keeps its error, which shear magnifies, out of the rest.
    const double along = dot(trivial_, history) / dot(trivial_, trivial_image_);
    return plus(history, -along, trivial_image_);
  }

  /// The logarithm of the growth in a period, by the power method, for one that overflows.
  [[nodiscard]] double great_growth() const {
    Vector history = generic_vector(size_);
    double growth = 0;
    for (int periods = 0; periods < 3; ++periods) {
      growth = 0;
      history = advance(
          std::move(history), [](std::span<double>, std::size_t) {}, &growth);
      growth += std::log(length(history));
      history = normalised(history);
    }
    return growth;
  }

  /// How far the trivial multiplier's eigenvector is from being one.
  [[nodiscard]] double error() const {
    if (trivial_.empty()) return 0;
    if (has_memory_) {
      Vector image = trivial_image_;
      const double multiplier = remove_part(image, trivial_);
      return length(image) + std::abs(multiplier - 1);
    }
    double sum = 0;
    (void)advance(times(length(velocity_at(count_ - system_.width)), trivial_),
                  [&](std::span<double> end, std::size_t place) {
                    const Vector exact = velocity_at(place);
                    sum += length(plus(exact, -1, end)) / length(exact);
                    std::ranges::copy(exact, end.begin());
                  });
    return sum;
  }

 private:
  static std::size_t periods_of(const Entry& e) {
    return static_cast<std::size_t>(std::max(e.lag, 0.0));
  }

  void sort_in(const Entry& e) {
    const std::size_t stage = e.row / system_.stage, first = stage * system_.stage;
    const std::size_t periods = periods_of(e);
    if (periods == 0 && e.column >= first) {
      if (e.column >= first + system_.stage) {
        is_regular_ = false;  // a negative lag
      } else {
        stages_[stage](e.row - first, e.column - first) += e.value;
      }
      return;
    }
    has_memory_ = has_memory_ || first + periods * count_ - e.column > system_.width;
    const std::size_t source = periods == 0 ? size_ + e.column : offsets_[e.column] + periods - 1;
    known_[stage].push_back({e.row, source, 0, e.value});
  }

  [[nodiscard]] Vector velocity_at(std::size_t place) const {
    const auto values = system_.velocity.subspan(place, system_.width);
    return {values.begin(), values.end()};
  }

  /// `adjust` may change the values at the end of each stage. With `log_scale`, they are kept in
  /// range by factors whose logarithms are added to it.
  template <class Adjust>
  [[nodiscard]] Vector advance(Vector values, const Adjust& adjust,
                               double* log_scale = nullptr) const {
    values.resize(size_ + count_);
    const std::span<double> present = std::span(values).subspan(size_);
    for (std::size_t stage = 0; stage < stages_.size(); ++stage) {
      for (const Entry& e : known_[stage]) present[e.row] -= e.value * values[e.column];
      stages_[stage].solve(present.subspan(stage * system_.stage, system_.stage));
      const std::size_t end = (stage + 1) * system_.stage - system_.width;
      adjust(present.subspan(end, system_.width), end);
      constexpr double great = 1e50;
      if (log_scale == nullptr || largest(present.subspan(end, system_.width)) < great) continue;
      for (double& value : values) value /= great;
      *log_scale += std::log(great);
    }
    for (std::size_t i = 0; i < count_; ++i) {
      for (std::size_t k = depths_[i]; k-- > 0;)
        values[offsets_[i] + k] = k == 0 ? present[i] : values[offsets_[i] + k - 1];
    }
    values.resize(size_);
    return values;
  }

  const PeriodicSystem& system_;
  std::size_t count_, size_ = 0;
  /// For each unknown, how many periods back it is read, and where those values lie in a history.
  std::vector<std::size_t> depths_, offsets_;
  std::vector<analysis::SmallLu<double>> stages_;
  std::vector<Entries> known_;  ///< the entries that read earlier stages
  Vector trivial_, trivial_image_;
  bool is_regular_ = true;
  bool has_memory_ = false;  ///< some stage reads further back than the end of the last
};

std::optional<ComplexVector> eigenvalues_of(const std::vector<Vector>& columns) {
  LinearSystem matrix{columns.size(), {}};
  for (std::size_t j = 0; j < matrix.size; ++j) {
    if (!std::isfinite(length(columns[j]))) return std::nullopt;
    for (std::size_t i = 0; i < std::min(matrix.size, columns[j].size()); ++i)
      matrix.couplings.push_back({i, j, 0, columns[j][i]});
  }
  ComplexVector values;
  if (matrix.size == 0) return values;
  for (const Complex value : analysis::instant_spectrum(matrix, 0))
    add_with_conjugate(values, value);
  return values.size() == matrix.size ? std::optional(values) : std::nullopt;
}

// The product of the subdiagonal is the size of the Ritz polynomial on the starting vector, so it
// bounds that polynomial at each eigenvalue. It must be small beside the polynomial's slope at the
// Ritz values that matter, and beside its size wherever another could hide.
bool has_converged(const ComplexVector& ritz_values, double log_product, double floor) {
  const double least = std::exp(floor), enough = std::log(1e-11);
  double log_size = 0;
  for (const Complex& value : ritz_values) {
    log_size += std::log(std::max(std::abs(value), least));
    if (std::abs(value) < least) continue;
    double log_slope = std::log(std::abs(value));
    for (const Complex& other : ritz_values) {
      if (&other != &value) log_slope += std::log(std::abs(value - other));
    }
    if (log_product - log_slope > enough) return false;
  }
  return log_product - log_size < enough;
}

// Arnoldi's method. A delay equation's multipliers tend to 0, so the outer ones converge fast.
std::optional<ComplexVector> outer_eigenvalues(const Monodromy& monodromy) {
  constexpr std::size_t most_vectors = 250;
  std::vector<Vector> basis{generic_vector(monodromy.size())}, hessenberg;
  double log_product = 0;
  for (std::size_t next_look = 12; hessenberg.size() < most_vectors;) {
    Vector image = monodromy.image_of(basis.back());
    const double size = length(image);
    Vector& column = hessenberg.emplace_back(basis.size());
    for (int pass = 0; pass < 2; ++pass) {
      for (std::size_t i = 0; i < basis.size(); ++i) column[i] += remove_part(image, basis[i]);
    }
    const double rest = length(image);
    if (!std::isfinite(size)) return std::nullopt;
    if (!(rest > 1e-15 * size) || basis.size() == monodromy.size())
      return eigenvalues_of(hessenberg);
    column.push_back(rest);
    log_product += std::log(rest);
    basis.push_back(times(1 / rest, std::move(image)));
    if (hessenberg.size() < next_look) continue;
    next_look += next_look / 2;
    std::optional<ComplexVector> values = eigenvalues_of(hessenberg);
    if (!values || has_converged(*values, log_product, monodromy.floor())) return values;
  }
  return std::nullopt;
}

std::optional<ComplexVector> multipliers_of(const Monodromy& monodromy) {
  constexpr std::size_t most_for_whole_matrix = 40;
  if (monodromy.size() > most_for_whole_matrix) return outer_eigenvalues(monodromy);
  std::vector<Vector> columns;
  columns.reserve(monodromy.size());
  for (std::size_t j = 0; j < monodromy.size(); ++j)
    columns.push_back(monodromy.image_of(unit_vector(monodromy.size(), j)));
  return eigenvalues_of(columns);
}

}  // namespace

Exponents floquet_exponents(const PeriodicSystem& system) {
  using namespace criteria::spectrum;
  if (system.equations.size == 0) return {};
  const Monodromy monodromy(system);
  Exponents exponents{.values = {}, .floor = monodromy.floor()};
  const auto multipliers = monodromy.is_regular() ? multipliers_of(monodromy) : std::nullopt;
  if (!multipliers) {
    const double growth = monodromy.is_regular() ? monodromy.great_growth() : 0;
    return growth > std::log(greatest_multiplier) ? Exponents{.values = {growth}, .complete = false}
                                                  : unknown_exponents();
  }
  double greatest = 0;
  for (const Complex multiplier : *multipliers) {
    const double modulus = std::abs(multiplier);
    const double of_real = multiplier.real() < 0 ? std::numbers::pi : 0;
    greatest = std::max(greatest, modulus);
    if (modulus > 0) {
      exponents.values.emplace_back(std::log(modulus),
                                    multiplier.imag() == 0 ? of_real : std::arg(multiplier));
    }
  }
  exponents.sort();
  const bool is_exact = system.stage == system.width;
  const double error = (is_exact ? rounding : least_error) + 10 * monodromy.error() +
                       (monodromy.size() > 1 ? 1e-15 * greatest : 0);
  if (std::isnan(error)) return unknown_exponents();
  exponents.noise = std::log1p(error);
  exponents.complete =
      error < greatest_error && (monodromy.size() == 1 || greatest < greatest_multiplier);
  return exponents;
}

Entries antiperiodic(Entries entries) {
  for (Entry& e : entries) {
    if (std::lround(e.lag) % 2 != 0) e.value = -e.value;
  }
  return entries;
}

}  // namespace refugia::continuation
