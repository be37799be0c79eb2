// The memory of all the lanes' rows.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "solver/rows.hpp"

namespace refugia::solver {

class LaneRows {
 public:
  /// Vacant lanes are computed too, so they start with harmless values.
  explicit LaneRows(const RowMap& map) : LaneRows(map.real_rows(), map.integer_rows()) {}
  LaneRows(std::size_t real_rows, std::size_t integer_rows)
      : reals_(real_rows), integers_(integer_rows) {
    for (Row<double>& row : reals_) std::ranges::fill(row.lanes, 1.0);
  }

  [[nodiscard]] Column column(std::size_t lane) {
    return {reals_.front().lanes + lane, integers_.front().lanes + lane};
  }
  void copy(std::size_t from, std::size_t to) {
    for (Row<double>& row : reals_) row.lanes[to] = row.lanes[from];
    for (Row<std::int64_t>& row : integers_) row.lanes[to] = row.lanes[from];
  }

 private:
  template <class Number>
  struct alignas(64) Row {
    Number lanes[lane_count];
  };
  std::vector<Row<double>> reals_;
  std::vector<Row<std::int64_t>> integers_;
};

}  // namespace refugia::solver
