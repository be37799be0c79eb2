#include "continuation/search/atlas.hpp"

#include <iterator>
#include <utility>

#include "continuation/equations/signature.hpp"

namespace refugia::continuation {
namespace {

bool is_curve(BranchKind kind) { return kind > BranchKind::cycle; }

/// On a curve at the boundary, the rare populations count as absent.
const Face& face_of(const Start& start) {
  return is_curve(start.kind) && !start.limit_face.empty() ? start.limit_face : start.solution.face;
}

bool are_close(double a, double b, double share) {
  return (std::isnan(a) && std::isnan(b)) || std::abs(a - b) <= share * std::abs(a);
}

std::optional<SpecialKind> special_kind_of(End end) {
  switch (end) {
    case End::hopf:
      return SpecialKind::hopf;
    case End::period_doubling:
      return SpecialKind::period_doubling;
    case End::boundary:
      return SpecialKind::transcritical;
    case End::bautin:
      return SpecialKind::bautin;
    default:
      return std::nullopt;
  }
}

}  // namespace

bool Atlas::is_like(std::size_t branch, const Start& start) const {
  const auto plain = [](BranchKind kind) {
    return kind == BranchKind::boundary ? BranchKind::transcritical : kind;
  };
  return plain(diagram_.branches[branch].kind) == plain(start.kind) &&
         records_[branch].face == face_of(start);
}

bool Atlas::has(const Start& start, const Vector& signature) const {
  for (std::size_t b = 0; b < records_.size(); ++b) {
    if (is_like(b, start) && lies_on(signature, diagram_.branches[b].samples)) return true;
  }
  return false;
}

bool Atlas::comes_near(const Start& start) const {
  const Solution& solution = start.solution;
  const auto is_near = [&](const Sample& sample) {
    return distance_in_box(sample.signature, {solution.place[0], solution.place[1]}) < 0.02 &&
           (std::isnan(solution.period + sample.period) ||
            are_close(solution.period, sample.period, 0.03));
  };
  for (std::size_t b = 0; b < records_.size(); ++b) {
    if (is_like(b, start) && std::ranges::any_of(diagram_.branches[b].samples, is_near))
      return true;
  }
  return false;
}

bool Atlas::has_branch_ending_at(std::size_t special) const {
  return std::ranges::any_of(records_, [&](const Record& record) {
    return record.links[0] == special || record.links[1] == special;
  });
}

bool Atlas::add_branch(const Start& start, std::array<Leg, 2>& legs,
                       std::optional<std::size_t> origin) {
  auto& [backwards, forwards] = legs;
  Branch branch{start.kind, {}, {}, {backwards.ending.end, forwards.ending.end}};
  const std::size_t middle = std::max<std::size_t>(backwards.samples.size(), 1) - 1;
  std::move(backwards.samples.rbegin(), backwards.samples.rbegin() + middle,
            std::back_inserter(branch.samples));
  std::ranges::move(forwards.samples, std::back_inserter(branch.samples));
  const std::size_t known = std::ranges::count_if(
      branch.samples, [&](const Sample& sample) { return has(start, sample.signature); });
  if (branch.samples.size() < 2 || 10 * known > 9 * branch.samples.size()) return false;
  for (const std::size_t i : states_of(face_of(start), false))
    branch.absent.push_back(setting_.equations.states[i]);
  std::ranges::reverse(backwards.findings);
  for (const std::size_t side : {0, 1}) {
    for (Finding& finding : legs[side].findings) {
      Special& special = finding.special;
      special.branch = records_.size();
      special.sample = side == 0 ? middle - special.sample : middle + special.sample;
    }
  }
  diagram_.branches.push_back(std::move(branch));
  records_.push_back({face_of(start), {backwards.ending, forwards.ending}, {origin, std::nullopt}});
  return true;
}

std::optional<std::size_t> Atlas::add_special(const Special& special) {
  const Vector& signature = diagram_.sample_of(special).signature;
  const auto is_same = [&](const Special& other) {
    const Vector& known = diagram_.sample_of(other).signature;
    // A double Hopf point has another period on each of its curves.
    return other.kind == special.kind && other.invaders == special.invaders &&
           records_[other.branch].face == records_[special.branch].face &&
           (special.kind == SpecialKind::double_hopf ||
            are_close(other.period, special.period, 1e-4)) &&
           distance_in_box(signature, known) < 1e-5 && distance_in_states(signature, known) < 1e-3;
  };
  if (std::ranges::any_of(diagram_.specials, is_same)) return std::nullopt;
  diagram_.specials.push_back(special);
  return diagram_.specials.size() - 1;
}

void Atlas::link_ends() {
  for (std::size_t b = 0; b < records_.size(); ++b) {
    for (const std::size_t side : {0, 1}) {
      if (!records_[b].links[side]) records_[b].links[side] = special_at_end(b, side);
    }
  }
}

std::optional<std::size_t> Atlas::special_at_end(std::size_t branch, std::size_t side) const {
  const Ending& ending = records_[branch].endings[side];
  const std::optional<SpecialKind> kind = special_kind_of(ending.end);
  const std::vector<Sample>& samples = diagram_.branches[branch].samples;
  const Sample& last = side == 0 ? samples.front() : samples.back();
  const bool at_boundary = ending.end == End::boundary;
  Vector signature = last.signature;
  if (ending.limit) std::ranges::copy(*ending.limit, signature.begin());
  std::optional<std::size_t> nearest;
  double least = at_boundary ? 1e-5 : 1e-3;
  for (std::size_t s = 0; kind && s < diagram_.specials.size(); ++s) {
    const Special& special = diagram_.specials[s];
    const Sample& there = diagram_.sample_of(special);
    const double period = special.period * (ending.end == End::period_doubling ? 2 : 1);
    const auto has_same_means = [&](std::size_t i) {
      const std::size_t state = setting_.equations.states[i];
      const double mean = last.states[state].mean;
      const double size = std::max(setting_.sizes[i], std::abs(mean));
      return std::abs(mean - there.states[state].mean) < 0.03 * size;
    };
    if (special.kind != kind || !are_close(period, last.period, 0.03) ||
        records_[special.branch].face != (at_boundary ? ending.face : records_[branch].face) ||
        !std::ranges::all_of(states_of(records_[branch].face), has_same_means) ||
        distance_in_box(signature, there.signature) >= least)
      continue;
    least = distance_in_box(signature, there.signature);
    nearest = s;
  }
  return nearest;
}

void Atlas::join(std::size_t branch, std::size_t side, const Special& special) {
  Sample sample = diagram_.sample_of(special);
  sample.period = special.period * (special.kind == SpecialKind::period_doubling ? 2 : 1);
  sample.leading = {missing, missing};
  sample.lyapunov_coefficient = missing;
  std::vector<Sample>& samples = diagram_.branches[branch].samples;
  samples.insert(side == 0 ? samples.begin() : samples.end(), std::move(sample));
  for (Special& other : diagram_.specials)
    other.sample += side == 0 && other.branch == branch ? 1 : 0;
}

Diagram Atlas::finish() && {
  for (std::size_t b = 0; b < records_.size(); ++b) {
    for (const std::size_t side : {0, 1}) {
      if (const std::optional<std::size_t> link = records_[b].links[side])
        join(b, side, diagram_.specials[*link]);
    }
  }
  return std::move(diagram_);
}

}  // namespace refugia::continuation
