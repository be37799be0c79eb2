// Runs a study given as text, and reads its records by name.
#pragma once

#include <string>
#include <vector>

#include "refugia/sweep/sweep.hpp"
#include "support/catch.hpp"

namespace refugia::sweep::test {

class Outcome {
 public:
  explicit Outcome(const study::Study& study, int threads = 1)
      : sweep_(make_sweep(study, threads)) {
    records.resize(study.point_count() * sweep_->layout().record_size());
    REQUIRE(sweep_->compute(0, records));
  }

  [[nodiscard]] std::size_t points() const {
    return records.size() / sweep_->layout().record_size();
  }
  double operator()(const std::string& name, std::size_t point = 0, std::size_t index = 0) const {
    return records.at(point * sweep_->layout().record_size() + variable(name).offset + index);
  }
  [[nodiscard]] std::string word(const std::string& name, std::size_t point = 0) const {
    return variable(name).meanings.at(static_cast<std::size_t>((*this)(name, point)));
  }

  std::vector<double> records;

 private:
  [[nodiscard]] const Variable& variable(const std::string& name) const {
    const Variable* found = sweep_->layout().find(name);
    if (found == nullptr) throw std::out_of_range(name);
    return *found;
  }
  std::unique_ptr<Computation> sweep_;
};

inline Outcome run_builtin(const std::string& name, const std::string& study) {
  return Outcome(study::parse_study("model = '" + name + "'\n" + study));
}

inline Outcome run_model(const std::string& model, const std::string& study) {
  return Outcome(study::restore_study("model = 'trial'\n" + study, "name = 'trial'\n" + model));
}

}  // namespace refugia::sweep::test
