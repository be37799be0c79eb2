// Lossless packing of records, which are mostly missing values, small integers and repeats.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace refugia::store {

/// No byte stands for more values than this.
inline constexpr std::size_t most_values_per_byte = 125;

/// Every bit is kept, except that all NaNs become one.
std::string pack(std::span<const double> records, std::size_t record_size);

/// Throws Malformed unless the bytes fill `records` exactly.
void unpack(std::string_view bytes, std::size_t record_size, std::span<double> records);

}  // namespace refugia::store
