// Evidence that a member is coming to rest.
#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "analysis/classify/trends.hpp"
#include "analysis/orbits/orbit_recorder.hpp"

namespace refugia::analysis {

class RestTest {
 public:
  explicit RestTest(const Context& context) : context_(context) {}

  void begin(const solver::Lane& lane, std::span<const double> parameters,
             std::span<const Equilibrium> equilibria);
  [[nodiscard]] bool started_with_all() const { return std::ranges::count(absent_, true) == 0; }
  /// The stable equilibrium that the member was nearest at the last look, or any before that.
  [[nodiscard]] const Equilibrium* target() const { return target_; }

  /// Whether it is closing in on a stable equilibrium from so near that the linearisation rules.
  /// `decline` may vouch for populations whose invasion rates do not.
  bool has_arrived(const solver::Lane& lane, const Decline* decline);
  /// How much longer that should take.
  [[nodiscard]] double expected_wait() const;
  /// Whether, from farther off, its envelope shrinks at the rate of the target's rightmost root.
  [[nodiscard]] bool follows_linearisation(const OrbitRecorder& log) const;

  /// If it is nearly still and no known equilibrium is near, looks for one from where it is.
  void search_nearby(const solver::Lane& lane, const OrbitRecorder& log, const Decline& decline);
  /// Whether all but the dying have stopped moving, with no root against them.
  [[nodiscard]] bool is_still(const solver::Lane& lane, const OrbitRecorder& log,
                              const Decline& decline) const;
  [[nodiscard]] bool is_near_unstable(const solver::Lane& lane, const Decline& decline) const;
  /// Whether a stable equilibrium lies within the stretches, so that they may be a slow spiral.
  [[nodiscard]] bool surrounds_stable(std::span<const Stretch> box, const StateSet& dying) const;

  void describe_arrival(const solver::Lane& lane, Fate& fate, Finding& finding) const;
  void describe_stillness(const solver::Lane& lane, const OrbitRecorder& log,
                          const Decline& decline, Fate& fate) const;

 private:
  template <class Action>
  void for_each_known(const Action& action) const {
    for (const Equilibrium& equilibrium : given_) action(equilibrium);
    for (const Equilibrium& equilibrium : found_) action(equilibrium);
  }
  [[nodiscard]] bool lacks(const Equilibrium& equilibrium, std::size_t state) const {
    return context_.is_population(state) && equilibrium.state[state] == 0;
  }
  /// The rightmost root, with the invasion rates of the populations that the member has.
  [[nodiscard]] double leading_rate(const Equilibrium& equilibrium) const;
  void note_if_stable(const Equilibrium& equilibrium);
  /// Relative, less what numerical error explains.
  [[nodiscard]] double offset(const Equilibrium& equilibrium, std::size_t state,
                              double value) const;
  [[nodiscard]] double distance(const solver::Lane& lane, const Equilibrium& equilibrium) const;
  [[nodiscard]] const Equilibrium* nearby(const solver::Lane& lane, const StateSet& dying) const;
  [[nodiscard]] double radius() const;
  bool missing_are_dying(const solver::Lane& lane, const Decline* decline);

  const Context& context_;
  std::span<const double> parameters_;
  std::span<const Equilibrium> given_;
  std::vector<Equilibrium> found_;
  struct Stable {
    const Equilibrium* equilibrium;
    double decay;
  };
  std::vector<Stable> stable_;
  StateSet absent_;  ///< from the start
  int searches_ = 0;
  const Equilibrium* target_ = nullptr;
  double distance_ = 0, decay_ = 0;  ///< of the target
  double dying_since_ = 0;
  bool dying_ = false;
  std::vector<double> decay_rates_;
};

}  // namespace refugia::analysis
