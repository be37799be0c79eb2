#include "sweep/team.hpp"

namespace refugia::sweep {

Team::Team(const Plan& plan, const TheoryColumns& theory, int threads)
    : study_(plan.study),
      theory_(theory),
      threads_(threads),
      pipeline_(plan, study_.has_probes(), threads_),
      counterexamples_(study_, theory, threads_) {}

void Team::compute(std::size_t from, std::size_t to, const WriteParameters& write_parameters,
                   const WriteUp& write_up, const std::atomic<bool>* stop) {
  if (storage_.size() < to - from) storage_.resize(to - from);
  const std::span points = std::span(storage_).first(to - from);
  threads_.for_each(points.size(), stop, [&](std::size_t i) {
    points[i].parameters.resize(study_.model().parameters.size());
    write_parameters(from + i, points[i].parameters);
    points[i].members.resize(study_.member_count());
    for (MemberWork& member : points[i].members) member.history.reset();
  });
  if (!pipeline_.analyse(points, stop)) return;
  threads_.for_each(points.size(), stop,
                    [&](std::size_t i) { points[i].claims = theory_.check(points[i]); });
  if (!is_set(stop)) counterexamples_.confirm(points, stop);
  threads_.for_each(points.size(), stop, [&](std::size_t i) { write_up(from + i, points[i]); });
}

}  // namespace refugia::sweep
