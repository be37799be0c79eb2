// A study with all its records, which are read by name.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "refugia/sweep/sweep.hpp"
#include "support/catch.hpp"

namespace refugia::testing {

struct ComputedStudy {
  explicit ComputedStudy(const study::Study& of) : study(of), sweep(sweep::make_sweep(of, 1)) {
    records.resize(study.point_count() * sweep->layout().record_size());
    sweep->compute(0, records);
  }

  [[nodiscard]] const record::Variable& variable(const std::string& name) const {
    const record::Variable* found = sweep->layout().find(name);
    REQUIRE(found != nullptr);
    return *found;
  }
  [[nodiscard]] std::span<const double> record(std::size_t point) const {
    const std::size_t size = sweep->layout().record_size();
    return std::span(records).subspan(point * size, size);
  }
  [[nodiscard]] double value(const std::string& name, std::size_t point = 0) const {
    return record(point)[variable(name).offset];
  }
  [[nodiscard]] std::string flag(const std::string& name, std::size_t point = 0) const {
    return variable(name).meanings.at(static_cast<std::size_t>(value(name, point)));
  }

  study::Study study;
  std::unique_ptr<sweep::Computation> sweep;
  std::vector<double> records;
};

}  // namespace refugia::testing
