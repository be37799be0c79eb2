#include "run/failures.hpp"

#include <fmt/core.h>

#include <cmath>

#include "record/names.hpp"
#include "run/cell.hpp"
#include "run/wording.hpp"

namespace refugia::run {
namespace {

std::string_view explanation(std::string_view reason) {
  if (reason == "not_finite") return ": a rate or a state became NaN or infinite";
  if (reason == "step_too_small") return ": the step shrank to nothing, as at a blow-up";
  if (reason == "step_budget") return ": raise solver.max_steps";
  if (reason == "future_lag") return ": a lag pointed into the future";
  if (reason == "history_discarded") return ": a lag reached back beyond the history that was kept";
  if (reason == "chattering") return ": a switch in a rate flips without end";
  if (reason == "bad_history") return ": a history is negative or not finite";
  return "";
}

}  // namespace

Failures::Failures(const study::Study& study, const record::Layout& layout)
    : study_(study), flag_(*layout.find(record::names::failure)) {}

void Failures::add(std::uint64_t point, std::span<const double> record) {
  for (std::size_t member = 0; member < flag_.size(); ++member) {
    const double value = record[flag_.offset + member];
    if (std::isnan(value) || value == 0) continue;
    ++seen_;
    const std::string& reason = flag_.meanings.at(static_cast<std::size_t>(value));
    if (reason == "none") continue;
    ++failed_;
    ++reasons_.try_emplace(reason, Cases{point, member}).first->second.count;
  }
}

std::string Failures::text() const {
  if (failed_ == 0) return "";
  std::string text = fmt::format("{} of {} failed; values after a failure are missing\n",
                                 grouped(failed_), counted(seen_, "member"));
  for (const auto& [reason, cases] : reasons_) {
    const std::string place = cell_in_words(study_, cases.first_point);
    text +=
        fmt::format("  {} {}{} (first member {}{}{})\n", grouped(cases.count), reason,
                    explanation(reason), cases.first_member, place.empty() ? "" : " at ", place);
  }
  return text;
}

}  // namespace refugia::run
