// Follows starts, and all that their special points give rise to.
#pragma once

#include <optional>
#include <vector>

#include "continuation/search/atlas.hpp"
#include "continuation/search/seed.hpp"
#include "continuation/search/team.hpp"

namespace refugia::continuation {

/// Its result is that of taking the starts one by one. Threads follow several ahead of their turn,
/// and one that then proves to be known is dropped.
class Explorer {
 public:
  struct Rules {
    Slice slice;
    Vector stops{};  ///< values of a single parameter at which every branch has a sample
    bool follows_cycles = true;
    int most_doublings = 0;
    std::size_t threads = 1;
  };
  struct Failure {
    Start start;
    End reason;
  };

  Explorer(const Setting& setting, Rules rules, Team& team)
      : setting_(setting), rules_(std::move(rules)), team_(team), atlas_(setting) {}

  /// Returns the starts that lead to no solution.
  std::vector<Failure> explore(std::vector<Start> starts);

  [[nodiscard]] const Atlas& atlas() const { return atlas_; }
  /// On a line: where the curves through its special points begin.
  [[nodiscard]] const std::vector<Start>& curve_starts() const { return curve_starts_; }
  Diagram finish() &&;

 private:
  struct Candidate {
    Start start;
    std::optional<std::size_t> origin{};  ///< the special point that gave rise to it
    Seed seed{};
    std::array<Leg, 2> legs{};  ///< backwards and forwards
  };

  [[nodiscard]] bool is_for_curves() const { return rules_.slice.axes.size() == 2; }
  [[nodiscard]] bool is_full() const;
  [[nodiscard]] bool is_wanted(const Candidate& candidate) const;
  void follow_round(std::vector<Candidate>& round);
  void follow_both_ways(Candidate& candidate) const;
  void take(Candidate& candidate);
  void add_starts(std::vector<Start> branches, std::vector<Start> curves,
                  std::optional<std::size_t> origin);

  const Setting& setting_;
  Rules rules_;
  Team& team_;
  Atlas atlas_;
  std::vector<Candidate> waiting_;
  std::vector<Start> curve_starts_;
  /// The special points whose branches were not followed: by choice, and for want of a first point.
  std::vector<std::size_t> too_deep_, not_started_;
};

}  // namespace refugia::continuation
