// The branches of one line in the box, or the curves of the whole box, each held once.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "continuation/arclength/follower.hpp"

namespace refugia::continuation {

class Atlas {
 public:
  explicit Atlas(const Setting& setting) : setting_(setting) {}

  [[nodiscard]] const Diagram& so_far() const { return diagram_; }

  /// Whether a branch of the start's kind and face has a solution with this signature.
  [[nodiscard]] bool has(const Start& start, const Vector& signature) const;
  /// Whether one has a solution of about the start's place and period.
  [[nodiscard]] bool comes_near(const Start& start) const;
  [[nodiscard]] bool has_branch_ending_at(std::size_t special) const;

  /// Takes the legs' samples, backwards and forwards from the start, and sets their findings'
  /// places. False if the branch is known. It begins at the special point `origin`, if any.
  bool add_branch(const Start& start, std::array<Leg, 2>& legs, std::optional<std::size_t> origin);
  /// Its index, unless it is known.
  std::optional<std::size_t> add_special(const Special& special);
  /// Finds the special points at which branches end.
  void link_ends();

  /// With each branch carried on to the special points at its ends.
  Diagram finish() &&;

 private:
  /// What is known of a branch, beside the branch itself.
  struct Record {
    Face face;
    std::array<Ending, 2> endings;
    std::array<std::optional<std::size_t>, 2> links{};  ///< the special points at its ends
  };

  [[nodiscard]] bool is_like(std::size_t branch, const Start& start) const;
  [[nodiscard]] std::optional<std::size_t> special_at_end(std::size_t branch,
                                                          std::size_t side) const;
  void join(std::size_t branch, std::size_t side, const Special& special);

  const Setting& setting_;
  Diagram diagram_;
  std::vector<Record> records_;
};

}  // namespace refugia::continuation
