#include "continuation/cycles/cycle_problem.hpp"

#include <utility>

#include "continuation/criteria.hpp"
#include "continuation/cycles/adaptation.hpp"
#include "continuation/linear/multipliers.hpp"

namespace refugia::continuation {
namespace {

double mean_product(const Mesh& mesh, const Vector& a, const Vector& b) {
  const std::size_t width = a.size() / mesh.nodes();
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += mesh.weight_of(k / width) * a[k] * b[k];
  return sum;
}

Vector peaks_of(std::span<const double> profile, std::size_t width) {
  Vector peaks(width, -HUGE_VAL);
  for (std::size_t k = 0; k < profile.size(); ++k)
    peaks[k % width] = std::max(peaks[k % width], profile[k]);
  return peaks;
}

}  // namespace

CycleProblem::CycleProblem(const Setting& setting, const Start& start, Slice slice)
    : field_(setting, start.solution.face),
      slice_(std::move(slice)),
      mesh_(start.solution.mesh),
      highest_peaks_(peaks_of(start.solution.profile, field_.width())) {
  field_.move_to(start.solution.place);
  if (setting.equations.is_forced)
    multiple_ = std::max(1.0, std::round(start.solution.period / field_.forcing_period().value));
  for (std::size_t row = 0; !start.limit_face.empty() && row < field_.width(); ++row) {
    const std::size_t state = field_.residents().states[row];
    if (!start.limit_face[state]) highest_peaks_[row] = std::log(setting.sizes[state]);
  }
}

Vector CycleProblem::unknowns_of(const Solution& solution) const {
  Vector unknowns = solution.profile;
  if (has_free_period()) unknowns.push_back(std::log(solution.period));
  slice_.append(solution.place, unknowns);
  return unknowns;
}

void CycleProblem::begin_near(const Vector& unknowns) {
  take_phase_from(unknowns);
  const Vector oscillation = part_of(unknowns, Part::oscillation);
  if (!setting().equations.is_forced)
    ordinary_amplitude_ =
        std::clamp(50 * std::sqrt(mean_product(mesh_, oscillation, oscillation)), 1e-7, 1.0);
}

Problem::Accuracy CycleProblem::accuracy() const {
  using namespace criteria;
  if (field_.is_map())
    return {newton::for_equilibria, location::for_equilibria, step::longest_for_equilibria};
  return {newton::for_cycles * std::max(ordinary_amplitude_, 1e-3), location::for_cycles,
          step::longest_for_cycles};
}

double CycleProblem::period_at(const Vector& unknowns) {
  field_.move_to(slice_.place_of(unknowns));
  if (field_.is_map()) return static_cast<double>(mesh_.nodes());
  return has_free_period() ? std::exp(unknowns[profile_size()])
                           : multiple_ * field_.forcing_period().value;
}

Solution CycleProblem::solution_at(const Vector& unknowns) {
  const auto profile = profile_of(unknowns);
  return {field_.face(),
          slice_.place_of(unknowns),
          mesh_,
          {profile.begin(), profile.end()},
          period_at(unknowns)};
}

Collocation CycleProblem::collocation_at(const Vector& unknowns) {
  return {field_, {mesh_, profile_of(unknowns), period_at(unknowns)}};
}

bool CycleProblem::assemble(const Vector& unknowns, Vector& residual, Entries* jacobian,
                            std::span<const double> alternating) {
  Collocation::Derivatives derivatives;
  if (jacobian != nullptr) derivatives.by_profile = std::move(*jacobian);
  if (!collocation_at(unknowns).assemble(residual, jacobian != nullptr ? &derivatives : nullptr,
                                         alternating))
    return false;
  if (has_free_period()) residual.push_back(dot(phase_weights_, unknowns) - phase_);
  if (jacobian == nullptr) return true;
  *jacobian = std::move(derivatives.by_profile);
  const std::size_t size = profile_size();
  const double period = period_at(unknowns);
  for (std::size_t row = 0; row < size; ++row) {
    const std::array<double, 3>& others = derivatives.by_others[row];
    for (std::size_t k = 0; k < slice_.axes.size(); ++k) {
      const std::size_t axis = slice_.axes[k];
      const double stretch = multiple_ * field_.forcing_period().slopes[axis];
      jacobian->push_back(
          {row, slice_.index_of(k, unknowns), 0, others[axis] + others[2] * stretch});
    }
    if (!has_free_period()) continue;
    jacobian->push_back({row, size, 0, others[2] * period});
    jacobian->push_back({size, row, 0, phase_weights_[row]});
  }
  return true;
}

bool CycleProblem::evaluate(const Vector& unknowns, Vector& residual, Entries* jacobian) {
  return assemble(unknowns, residual, jacobian);
}

LinearSystem CycleProblem::variational_equations(const Vector& unknowns) {
  Vector residual;
  Collocation::Derivatives derivatives;
  if (!collocation_at(unknowns).assemble(residual, &derivatives)) return {};
  return {profile_size(), std::move(derivatives.by_profile)};
}

// A state counts relative to its own swing, so that deep cycles grow by equal factors. One that has
// become rare throughout counts less, so that the way to the boundary takes few steps.
Vector CycleProblem::weights(const Vector& unknowns) const {
  constexpr double of_profile = 0.4, of_period = 0.3;
  const std::size_t width = field_.width();
  const Vector oscillation = part_of(unknowns, Part::oscillation);
  const Vector peaks = peaks_of(profile_of(unknowns), width);
  Vector weights(unknowns.size(), 1), variances(width), factors(width);
  for (std::size_t k = 0; k < oscillation.size(); ++k)
    variances[k % width] += mesh_.weight_of(k / width) * oscillation[k] * oscillation[k];
  for (std::size_t row = 0; row < width; ++row) {
    const double rarity =
        field_.is_population(row)
            ? std::clamp(30 * std::exp(peaks[row] - highest_peaks_[row]), 0.1, 1.0)
            : 1 / std::max(1.0, std::abs(peaks[row]) / (1 + std::sqrt(variances[row])));
    factors[row] = of_profile * rarity / (ordinary_amplitude_ + std::sqrt(variances[row]));
  }
  for (std::size_t k = 0; k < oscillation.size(); ++k)
    weights[k] = factors[k % width] * std::sqrt(mesh_.weight_of(k / width));
  if (has_free_period()) weights[profile_size()] = of_period;
  return weights;
}

Vector CycleProblem::part_of(const Vector& unknowns, Part part) const {
  const std::size_t width = field_.width();
  const auto profile = profile_of(unknowns);
  Vector result(profile.begin(), profile.end());
  if (part == Part::alternation)
    return times(0.5, plus(std::move(result), -1, resampled(mesh_, profile, width, mesh_, 0.5)));
  const Vector means = means_of(mesh_, profile, width);
  for (std::size_t k = 0; k < result.size(); ++k) result[k] -= means[k % width];
  return result;
}

bool CycleProblem::can_vanish(Part part) const {
  if (has_free_period()) return true;
  // A map's cycle shrinks to a fixed point at the tip of its resonance tongue.
  if (part == Part::oscillation) return !setting().equations.is_forced && mesh_.nodes() > 2;
  const double laps =
      setting().equations.is_forced ? multiple_ : static_cast<double>(mesh_.nodes());
  return std::fmod(laps, 2) == 0;
}

CycleProblem::Amplitude CycleProblem::amplitude(const Point& point, Part part) const {
  const Vector values = part_of(point.unknowns, part);
  const double size = std::sqrt(mean_product(mesh_, values, values));
  return {size, mean_product(mesh_, values, part_of(point.tangent, part)) / size};
}

bool CycleProblem::has_collapsed(const Point& point) const {
  const double oscillation = amplitude(point, Part::oscillation).size;
  if (!setting().equations.is_forced && oscillation < 1e-10) return true;
  return can_vanish(Part::alternation) &&
         amplitude(point, Part::alternation).size <=
             (field_.is_map() ? 1e-10 : 1e-6) * oscillation + 1e-12;
}

// A step through an amplitude of 0 would come back along the same cycles.
double CycleProblem::longest_step(const Point& point) const {
  double longest = accuracy().longest_step;
  for (const Part part : {Part::oscillation, Part::alternation}) {
    if (!can_vanish(part)) continue;
    const auto [size, slope] = amplitude(point, part);
    if (slope < 0) longest = std::min(longest, size / -slope / 2);
  }
  return longest;
}

const std::optional<Collocation::Assessment>& CycleProblem::assessment(const Vector& unknowns) {
  if (unknowns != assessed_) assessment_ = collocation_at(unknowns).assess();
  assessed_ = unknowns;
  return assessment_;
}

double CycleProblem::error_tolerance(const Vector& unknowns) const {
  const double swing = largest(part_of(unknowns, Part::oscillation));
  const double least = has_free_period() ? 1e-6 : 1e-2;
  return criteria::mesh::target * std::max({std::min(swing, 1.0), swing / 10, least});
}

bool CycleProblem::is_coarse(const Vector& unknowns) {
  if (field_.is_map()) return false;
  const auto& found = assessment(unknowns);
  return !found || largest(found->errors) > 4 * criteria::mesh::renewal * error_tolerance(unknowns);
}

void CycleProblem::take_phase_from(const Vector& unknowns) {
  if (!has_free_period()) return;
  const std::size_t width = field_.width();
  phase_weights_.clear();
  for (std::size_t node = 0; node < mesh_.nodes(); ++node) {
    const Mesh::Stencil stencil = mesh_.at(mesh_.time_of(node));
    for (std::size_t row = 0; row < width; ++row)
      phase_weights_.push_back(mesh_.weight_of(node) * stencil.slope(unknowns, width, row));
  }
  phase_ = dot(phase_weights_, unknowns);
}

bool CycleProblem::rebase(Point& point) {
  const std::size_t width = field_.width(), size = profile_size();
  std::optional<NewMesh> renewed;
  if (!field_.is_map()) {
    const bool may_shift = has_free_period() && setting().equations.lag_count > 1;
    if (const auto& found = assessment(point.unknowns))
      renewed = adapted_mesh(mesh_, *found, error_tolerance(point.unknowns), may_shift);
  }
  if (renewed) {
    Vector switches = collocation_at(point.unknowns).switch_times(true);
    for (double& time : switches)
      time += time < renewed->start ? 1 - renewed->start : -renewed->start;
    renewed->mesh = renewed->mesh.with_edges_at(switches, true);
    for (Vector* vector : {&point.unknowns, &point.tangent}) {
      Vector moved = resampled(mesh_, *vector, width, renewed->mesh, renewed->start);
      moved.insert(moved.end(), vector->begin() + static_cast<std::ptrdiff_t>(size), vector->end());
      *vector = std::move(moved);
    }
    mesh_ = std::move(renewed->mesh);
    assessed_.clear();
  }
  take_phase_from(point.unknowns);
  const Vector peaks = peaks_of(profile_of(point.unknowns), width);
  for (std::size_t row = 0; row < width; ++row)
    highest_peaks_[row] = std::max(highest_peaks_[row], peaks[row]);
  return renewed.has_value();
}

std::optional<End> CycleProblem::obstacle(const Vector& unknowns) {
  Collocation collocation = collocation_at(unknowns);
  if (collocation.leaves_face()) return End::boundary;
  return collocation.meets_jump() ? std::optional(End::jump) : std::nullopt;
}

// The slopes jump at a corner of a rate, so the mesh gets an edge at each.
Exponents CycleProblem::own_exponents(const Vector& unknowns) {
  const Vector corners = collocation_at(unknowns).switch_times(true);
  const std::size_t width = field_.width();
  const Mesh mesh = mesh_.with_edges_at(corners, false);
  const Vector profile = corners.empty() ? Vector() : resampled(mesh_, unknowns, width, mesh);
  Collocation collocation(
      field_, {mesh, corners.empty() ? profile_of(unknowns) : profile, period_at(unknowns)});
  Vector residual;
  Collocation::Derivatives derivatives;
  if (!collocation.assemble(residual, &derivatives)) return unknown_exponents();
  const LinearSystem equations{residual.size(), std::move(derivatives.by_profile)};
  const std::size_t stage = mesh.nodes_per_interval() * width;
  if (!has_free_period()) return floquet_exponents({equations, width, stage});
  const auto found = corners.empty() ? assessment(unknowns) : collocation.assess();
  return found ? floquet_exponents({equations, width, stage, found->velocity})
               : unknown_exponents();
}

Indicators CycleProblem::inspect(const Vector& unknowns) {
  Spectrum spectrum{unknown_exponents(), unknown_exponents()};
  if (!collocation_at(unknowns).has_linearisation()) return {spectrum};
  spectrum.residents = own_exponents(unknowns);
  const std::size_t stage = mesh_.nodes_per_interval();
  const std::size_t absent = field_.invaders().states.size();
  const auto invaders = absent > 0 ? collocation_at(unknowns).invaders() : std::nullopt;
  if (absent == 0 || invaders) spectrum.invaders = {};
  if (invaders) {
    add_invaders(spectrum, invaders->equations, absent, [&](const Block& block) {
      return floquet_exponents({block.system, block.states.size(), stage * block.states.size()});
    });
  }
  return {std::move(spectrum)};
}

// The parameters differ from their limit by the square of the amplitude.
std::optional<Ending> CycleProblem::collapse_at(const Point& point) {
  double ordinary = ordinary_amplitude_;
  for (const Part part : {Part::oscillation, Part::alternation}) {
    if (!can_vanish(part)) continue;
    const auto [size, slope] = amplitude(point, part);
    const double share = size / std::exchange(ordinary, std::min(size, 1.0));
    if (!(slope < 0) || share > criteria::ending::collapsed) continue;
    const Vector limit = plus(point.unknowns, size / -slope / 2, point.tangent);
    const Place here = slice_.place_of(point.unknowns), there = slice_.place_of(limit);
    const double left = distance_between(here, there);
    if (left > criteria::ending::near_collapse && share > criteria::ending::collapsed / 100)
      continue;
    Ending ending{part == Part::oscillation ? End::hopf : End::period_doubling, there};
    if (part == Part::oscillation || slice_.axes.size() > 1) return ending;
    // The cycle of half the period may be on no branch yet.
    Solution half = solution_at(point.unknowns);
    half.mesh = mesh_.halved();
    half.profile = resampled(mesh_, profile_of(point.unknowns), field_.width(), half.mesh, 0, 0.5);
    half.period /= 2;
    if (half.mesh.nodes() > 1 || setting().equations.is_forced)
      ending.branches.push_back({BranchKind::cycle, std::move(half)});
    return ending;
  }
  return std::nullopt;
}

// In the states' own values, each relative to its range, as logarithms never rest beside a face.
double CycleProblem::least_speed(const Vector& unknowns) {
  const auto& found = assessment(unknowns);
  if (!found) return missing;
  const std::size_t width = field_.width();
  const Vector peaks = peaks_of(profile_of(unknowns), width);
  Vector changes = found->velocity, paths(width), speeds(mesh_.nodes());
  for (std::size_t k = 0; k < changes.size(); ++k) {
    if (field_.is_population(k % width)) changes[k] *= std::exp(unknowns[k] - peaks[k % width]);
    paths[k % width] += mesh_.weight_of(k / width) * std::abs(changes[k]);
  }
  for (std::size_t k = 0; k < changes.size(); ++k)
    speeds[k / width] = std::max(speeds[k / width], std::abs(changes[k]) / largest(paths));
  // With a lag, a state that turns is not at rest. So the speed must stay low for a while.
  double least = HUGE_VAL;
  for (std::size_t node = 0; node < speeds.size(); node += Mesh::degree)
    least = std::min(least, largest(std::span(speeds).subspan(node, Mesh::degree)));
  return least;
}

Ending CycleProblem::homoclinic_at(const Place& limit) const {
  Ending ending{End::homoclinic, limit};
  if (slice_.axes.size() == 1) ending.finding = Finding{{SpecialKind::homoclinic}};
  return ending;
}

std::optional<Ending> CycleProblem::ending_at(const Point& point) {
  using namespace criteria::ending;
  if (std::optional<Ending> ending = collapse_at(point)) return ending;
  const Solution solution = solution_at(point.unknowns);
  const Place motion = Slice{{}, slice_.axes}.place_of(point.tangent);
  if (has_free_period()) {
    const std::optional<Place> limit =
        divergence_.observe(solution.place, solution.period, motion, point.tangent[profile_size()],
                            least_speed(point.unknowns));
    if (limit) return homoclinic_at(*limit);
  }
  const double stall = field_.is_map() ? stall_of_equilibria : stall_of_cycles;
  if (std::optional<Ending> ending = escape_.observe(setting(), solution, stall)) return ending;
  // A canard's branch is vertical too, but its multiplier is far from 1.
  const Exponents& exponents = point.indicators.spectrum.residents;
  const bool is_neutral =
      exponents.count_right_of(-exponents.noise) > exponents.count_right_of(exponents.noise);
  vertical_steps_ = is_neutral && length(motion) < stall ? vertical_steps_ + 1 : 0;
  return vertical_steps_ > steps_of_degenerate ? std::optional(Ending{End::degenerate})
                                               : std::nullopt;
}

Ending CycleProblem::give_up(End reason) {
  const std::optional<Place> limit = divergence_.near_limit();
  return limit && is_early(reason) ? homoclinic_at(*limit) : Ending{reason};
}

}  // namespace refugia::continuation
