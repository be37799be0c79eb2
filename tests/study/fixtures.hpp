#pragma once

#include <string>
#include <vector>

#include "refugia/study/study.hpp"
#include "support/refusal.hpp"

namespace refugia::study {

inline const std::string test_model = R"toml(
[parameters]
p = { default = 0.5, min = 0, below = 1 }
tau = 2
k = 3
period = 1
[define]
twice = "2*k"
[states.x]
rate = "x*(k - x(t - tau)) - p*u"
[states.u]
kind = "real"
rate = "x - u"
[states.total]
value = "x + u"
)toml";

/// A study of the test model.
inline Study study_of(const std::string& text, const std::vector<std::string>& overrides = {}) {
  return restore_study("model = 'test'\n" + text, test_model, overrides);
}

inline std::vector<double> parameters_at(const Study& study, std::uint64_t point) {
  std::vector<double> values(study.model().parameters.size());
  study.parameters(point, values);
  return values;
}

/// One parameter at every point.
inline std::vector<double> column_of(const Study& study, std::size_t parameter) {
  std::vector<double> values;
  for (std::uint64_t i = 0; i < study.point_count(); ++i)
    values.push_back(parameters_at(study, i)[parameter]);
  return values;
}

/// Each case is a study's text and a part of the message that refuses it.
inline void check_studies_refused(const std::vector<std::pair<std::string, std::string>>& cases) {
  for (const auto& item : cases) check_refused([&] { study_of(item.first); }, item.second);
}

}  // namespace refugia::study
