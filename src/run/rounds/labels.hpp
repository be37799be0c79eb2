// Tells whether two points of an adaptive map differ.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "refugia/record/layout.hpp"
#include "refugia/study/study.hpp"
#include "study/round_settings.hpp"

namespace refugia::run {

class Labels {
 public:
  /// Throws InputError for a criterion that names nothing in the layout.
  Labels(const study::Study& study, const record::Layout& layout);

  /// The same number for records that agree in every criterion.
  std::uint32_t of(std::span<const double> record);

 private:
  using Record = std::span<const double>;

  void add(const study::Criterion& criterion, const model::Model& model,
           const record::Layout& layout);
  void add_variable(const study::Criterion& criterion, const record::Variable& variable);

  std::vector<std::function<double(Record)>> parts_;
  std::map<std::vector<double>, std::uint32_t> numbers_;
  std::vector<double> label_;
};

}  // namespace refugia::run
