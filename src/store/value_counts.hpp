// How many of each variable's values are not missing. HDF5's index of chunks has no checksum, and
// a chunk that it has lost reads as missing values, so only a count can tell.
#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace netCDF {
class NcFile;
}

namespace refugia::store {

struct ValueCount {
  std::uint64_t size = 0, present = 0;
};
using ValueCounts = std::map<std::string, ValueCount>;

/// In a group, which tools that change a result's values do not copy.
void write_value_counts(netCDF::NcFile& file, const ValueCounts& counts);
/// Empty if the file has none.
ValueCounts read_value_counts(const netCDF::NcFile& file);

}  // namespace refugia::store
