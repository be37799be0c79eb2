// Why a cell has its verdict, in words.
#pragma once

#include <string>
#include <vector>

#include "refugia/study/study.hpp"

namespace refugia::run {

struct Account {
  /// The boundary communities, who invades each, and what became of the members and the probes.
  std::string text;
  /// The overrides that make the probes the cell's members; none if it has no probes.
  std::vector<std::string> probes_as_members;
  double latest_probe_time = 0;
};

/// Computes the one point of `cell` afresh.
Account account_of(const study::Study& cell, int threads);

}  // namespace refugia::run
