// Finds and names the cells of a study.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "refugia/study/study.hpp"

namespace refugia::run {

struct Cell {
  std::uint64_t point = 0;
  std::vector<std::string> outside;  ///< swept parameters whose wanted values lie beyond the sweep
};

/// The cell nearest to values given as "p=0.3,tau=5", on each axis's own scale. Throws InputError.
Cell nearest_cell(const study::Study& study, std::span<const std::string> at);

/// As in "p=0.3,tau=5", with up to so many digits; empty if nothing is swept.
std::string cell_in_words(const study::Study& study, std::uint64_t point, int digits = 12);

}  // namespace refugia::run
