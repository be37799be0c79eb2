#include <algorithm>
#include <cmath>
#include <numbers>

#include "solver/history/history_fit.hpp"
#include "solver/track.hpp"

namespace refugia::solver {

std::span<const double> Constants::at(const CompiledSystem& system,
                                      std::span<const double> parameters) {
  const auto same_bits = [](double a, double b) {
    return a == b && std::signbit(a) == std::signbit(b);
  };
  if (!known_ || !std::ranges::equal(parameters, parameters_, same_bits)) {
    parameters_.assign(parameters.begin(), parameters.end());
    values_.resize(system.constants.size());
    system.constants({.parameters = parameters}, values_);
    meshes_.clear();
    for (const KernelMesher& integral : system.integrals) {
      meshes_.push_back(integral.mesh(parameters, system.settings.t_end, system.settings.rtol));
    }
    known_ = true;
  }
  return values_;
}

class Track::InitialPast final : public formula::Past {
 public:
  explicit InitialPast(const Track& track) : track_(track) {}
  [[nodiscard]] double value(std::size_t state, double when) const override {
    return track_.initial_value(state, when);
  }
  void corners(double from, double to, std::vector<double>& times) const override {
    track_.member_.initial->corners(from, to, times);
  }

 private:
  const Track& track_;
};

Track::Track(const CompiledSystem& system, Constants& constants, std::size_t slot, Column column)
    : system_(system),
      constants_(constants),
      gauge_(system.singular_degree),
      slot_(slot),
      column_(column),
      extents_(system.dimension) {}

void Track::begin(std::span<const double> parameters, const model::InitialHistory& history) {
  member_.parameters = parameters;
  member_.initial = &history;
  member_.shifts.assign(system_.dimension, 0);
  member_.oldest_wanted = member_.steps_at_next_audit = 0;
  member_.longest_lag = 0;

  member_.jumped = false;
  member_.history.reset(system_.own_rings);
  column_[row::countdown] = 0;
  outcome_.reset();
  stiff_ = false;
  step_after_rates_ = 0;

  member_.breakpoints.reset(load_constants(), system_.unbounded_lag);
  if (!outcome_ && !(find_start_values() && record_initial_history())) {
    outcome_ = Outcome::bad_history;
  }
  if (outcome_) {
    column_[row::time] = column_[row::step_start] = 0;
    return;
  }
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    column_.of(i, row::value) = member_.start_values[i];
  }
  prepare(0, system_.settings.t_end);
}

void Track::resume(const Snapshot& snapshot, double t_end) {
  member_ = snapshot.member;
  member_.steps_at_next_audit = snapshot.steps;
  column_[row::countdown] = 0;
  outcome_.reset();
  stiff_ = snapshot.stiff;
  step_after_rates_ = snapshot.wanted_step;

  load_constants();
  for (std::size_t i = 0; i < system_.dimension; ++i)
    column_.of(i, row::value) = snapshot.values[i];
  prepare(snapshot.time, t_end);
}

std::shared_ptr<const Snapshot> Track::snapshot() const {
  const double wanted = needs_rates_ ? step_after_rates_ : column_[row::wanted_step];
  auto result = std::make_shared<Snapshot>(Snapshot{member_, {}, time(), wanted, steps(), stiff_});
  for (std::size_t i = 0; i < system_.dimension; ++i) {
    result->values.push_back(column_.of(i, row::value));
  }
  return result;
}

// Returns the lags.
std::span<const double> Track::load_constants() {
  const std::span<const double> constants = constants_.at(system_, member_.parameters);
  for (std::size_t i = 0; i < system_.fixed_count; ++i)
    column_[system_.fixed_row(i)] = constants[i];

  meshes_ = constants_.meshes();

  const auto lags = constants.subspan(system_.fixed_count, system_.lag_count);
  column_[row::shortest_lag] = infinity;
  for (const double lag : lags) {
    if (lag < 0) outcome_ = Outcome::future_lag;
    if (!std::isfinite(lag)) outcome_ = Outcome::not_finite;
    if (lag > 0) column_[row::shortest_lag] = std::min(column_[row::shortest_lag], lag);
    member_.longest_lag = std::max(member_.longest_lag, lag);
  }
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    column_[system_.rows.delay(i, row::lag)] = lags[system_.delays[i].lag];
  }

  // At rest nothing else would keep a step from passing over a season or a pulse.
  constexpr double steps_per_season = 8, steps_per_run = 512;
  longest_step_ = system_.settings.max_step;
  season_ = 0;
  if (system_.forced && !system_.seasonal) {
    longest_step_ = std::min(longest_step_, system_.settings.t_end / steps_per_run);
    season_ = infinity;
  }
  const auto period = [](double frequency) { return 2 * std::numbers::pi / std::abs(frequency); };
  const auto frequencies = constants.subspan(system_.fixed_count + system_.lag_count);
  for (const double frequency : frequencies) {
    if (frequency == 0) continue;
    longest_step_ = std::min(longest_step_, period(frequency) / steps_per_season);
    season_ = std::max(season_, period(frequency));
    for (const double other : frequencies) {
      const double beat = std::abs(frequency) - std::abs(other);
      if (beat > 1e-12 * std::abs(frequency)) season_ = std::max(season_, period(beat));
    }
  }
  return lags;
}

double Track::initial_value(std::size_t state, double when) const {
  const bool derived = system_.initial[state] && !member_.initial->is_given(state);
  return derived ? member_.start_values[state] : member_.initial->value(state, when);
}

bool Track::find_start_values() {
  std::vector<double>& values = member_.start_values;
  values.assign(system_.dimension, 0);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = initial_value(i, 0);
  const InitialPast past(*this);
  bool valid = true;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (const auto& formula = system_.initial[i]; formula && !member_.initial->is_given(i)) {
      values[i] = (*formula)({member_.parameters, values, 0, &past});
    }
    valid = valid && std::isfinite(values[i]) && (values[i] >= 0 || !system_.states[i].population);
  }
  return valid;
}

bool Track::record_initial_history() {
  if (system_.own_rings == 0) return true;
  History& history = member_.history;
  const InitialPast past(*this);
  if (system_.unbounded_lag) {
    scratch_.resize(system_.recalled_times.size());
    system_.recalled_times({member_.parameters, member_.start_values, 0, &past}, scratch_);
    for (const double when : scratch_) {
      if (std::isfinite(when)) member_.longest_lag = std::max(member_.longest_lag, -when);
    }
  }
  const auto states = std::span(system_.ring_states).first(system_.own_rings);
  const auto append_start_values = [&](double begin, double end) {
    const std::int64_t index = history.append(begin, end);
    for (std::size_t ring = 0; ring < states.size(); ++ring) {
      history.at(ring, index).a[0] = member_.start_values[states[ring]];
    }
  };
  bool continuous = true;
  if (std::ranges::all_of(states, [&](auto i) { return member_.initial->is_constant(i); })) {
    // Tangents need enough pieces to differ on.
    const double pieces = 1 + 2 * system_.tangents;
    for (int i = static_cast<int>(pieces); i > 0; --i)
      append_start_values(-member_.longest_lag * (i / pieces),
                          -member_.longest_lag * ((i - 1) / pieces));
  } else {
    if (!fit_history(system_, past, member_.longest_lag, history, member_.breakpoints))
      return false;
    append_start_values(0, 0);
    continuous = std::ranges::all_of(states, [&](std::size_t i) {
      return std::abs(past.value(i, -1e-300) - member_.start_values[i]) <= 1e-290;
    });
  }
  member_.breakpoints.add({0, continuous ? 1 : 0}, 0);
  return true;
}

void Track::prepare(double time, double t_end) {
  t_end_ = t_end;
  column_[row::time] = column_[row::step_start] = column_[row::step_end] = time;
  column_[row::longest_step] = longest_step_;
  column_[row::alarm] = infinity;
  column_[row::previous_log_error] = 0;
  for (std::size_t i = 0; i < system_.states.size(); ++i) {
    const bool tangent = i >= system_.dimension;
    column_.of(i, row::rate) = 0;
    column_.of(i, row::section) = infinity;
    column_.of(i, row::band_low) = tangent ? -infinity : -Scaling::ceiling;
    column_.of(i, row::band_high) = tangent ? infinity : Scaling::ceiling;
    column_.of(i, row::absolute_tolerance) = !tangent                      ? system_.settings.atol
                                             : system_.states[i].companion ? 1e-305
                                                                           : system_.states[i].rtol;
  }
  member_.history.set_rings(system_.own_rings, system_.ring_states.size());
  if (system_.tangents > 0) seed_tangents();
  member_.history.attach(column_, system_.rows);
  column_.integer(row::oldest_wanted) = system_.unbounded_lag
                                            ? member_.oldest_wanted * History::piece_bytes
                                            : std::numeric_limits<std::int64_t>::max();
  for (std::size_t i = 0; i < system_.delays.size(); ++i) {
    const double lag = column_[system_.rows.delay(i, row::lag)];
    column_.integer(RowMap::cursor(i)) =
        member_.history.find(time - lag - side_margin * (time + lag)) * History::piece_bytes;
  }

  events_.assign(system_.events.size(), {});
  for (std::size_t i = 0; i < events_.size(); ++i) place_event(i, infinity);
  crossings_.clear();
  switch_stop_ = infinity;
  section_.reset();
  crossing_.reset();
  tracking_extents_ = state_switch_flipped_ = read_ahead_ = read_discarded_ = false;
  latest_recall_ = -infinity;
  iterations_ = 0;
  nudged_at_ = -infinity;
  sliding_.reset();
  column_[row::overlap_from] = 0;
  overlap_credit_ = first_overlap_credit;
  overlap_pause_ = first_overlap_pause;
  start_audits();
  regauge();
  set_stop();
  needs_rates_ = true;
  null_steps_ = 0;
  column_[row::wanted_step] = 0;
}

// Independent waves over the last lag, in proportion to the populations.
void Track::seed_tangents() {
  History& history = member_.history;
  for (std::size_t i = system_.dimension; i < system_.states.size(); ++i) {
    const std::size_t own = i % system_.dimension;
    const double number = i + 1, tangent = std::floor(1.0 * i / system_.dimension);
    const auto wave = [&](double when, double size) {
      const double place = member_.longest_lag > 0 ? (when - time()) / member_.longest_lag : 0;
      const double shape = std::cos(std::numbers::pi * tangent * place + number * number);
      return system_.states[own].population ? shape * size : shape;
    };
    column_.of(i, row::value) = wave(time(), column_.of(own, row::value));
    const auto ring = system_.states[i].ring, own_ring = system_.states[own].ring;
    if (!ring || !own_ring) continue;
    for (std::int64_t index = history.oldest(); index <= history.newest(); ++index) {
      const Piece& base = history.at(*own_ring, index);
      const double first = wave(base.begin, base.at(0));
      history.at(*ring, index).a = {first, wave(base.end, base.at(1)) - first};
    }
  }
}

void Track::request_rates() {
  if (!needs_rates_) step_after_rates_ = column_[row::wanted_step];
  needs_rates_ = true;
  null_steps_ = 0;
  column_[row::wanted_step] = 0;
  column_.integer(row::newest_readable) = column_.integer(row::newest);
}

}  // namespace refugia::solver
