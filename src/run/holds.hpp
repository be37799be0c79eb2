// Tells which populations were held at 0 against their rates.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "refugia/record/layout.hpp"
#include "refugia/study/study.hpp"

namespace refugia::run {

/// For the records of `run` or of `solve`.
class Holds {
 public:
  Holds(const study::Study& study, const record::Layout& layout);

  void add(std::uint64_t point, std::span<const double> record);
  /// Whole lines; empty if none was.
  [[nodiscard]] std::string text() const;

 private:
  struct Population {
    std::string name;
    const record::Variable* variable;
    std::uint64_t points = 0, first_point = 0;
    double first_time = 0;  ///< at that point
  };

  const study::Study& study_;
  std::vector<Population> populations_;
};

}  // namespace refugia::run
