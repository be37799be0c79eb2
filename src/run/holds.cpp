#include "run/holds.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "run/cell.hpp"
#include "run/wording.hpp"
#include "study/result_names.hpp"

namespace refugia::run {

Holds::Holds(const study::Study& study, const record::Layout& layout) : study_(study) {
  const record::ResultNames taken = study::result_names_of(study);
  for (const model::State& state : study.model().states) {
    if (const auto* variable =
            layout.find(taken.spelling(record::names::held_at_zero, state.name))) {
      populations_.push_back({state.name, variable});
    }
  }
}

void Holds::add(std::uint64_t point, std::span<const double> record) {
  for (Population& population : populations_) {
    const auto times = record.subspan(population.variable->offset, population.variable->size());
    const double first = std::accumulate(times.begin(), times.end(), times.front(),
                                         [](double a, double b) { return std::fmin(a, b); });
    if (std::isnan(first)) continue;
    if (population.points++ == 0 || point < population.first_point) {
      population.first_point = point;
      population.first_time = first;
    }
  }
}

std::string Holds::text() const {
  std::string text;
  for (const Population& population : populations_) {
    if (population.points == 0) continue;
    const std::string cell = cell_in_words(study_, population.first_point);
    const std::string where =
        cell.empty() ? ""
                     : fmt::format(" at {} ({} in all)", cell, counted(population.points, "point"));
    text += fmt::format("{} was held at 0 against a negative rate or jump from t = {:.6g}{}.\n",
                        population.name, population.first_time, where);
  }
  if (text.empty()) return text;
  return text +
         "That is right for a stock that runs out, but it breaks any conserved total. If the state "
         "may be negative, give it kind = \"real\". A class that is empty between seasons is best "
         "written as an integral.\n";
}

}  // namespace refugia::run
