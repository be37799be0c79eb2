// How points and values lie in a NetCDF result.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "store/result_writer.hpp"

namespace refugia::store {

inline constexpr double real_fill = 9.9692099683868690e+36;  // NetCDF's own default
inline constexpr long long count_fill = -1;
inline constexpr const char* point_dimension = "point";
inline constexpr const char* timing_group = "timing";

/// Whether the points lie along the one dimension `point`, not on a grid.
bool is_list(const Description& description);

/// The dimensions within points, each once.
std::vector<sweep::Dimension> inner_dimensions(const sweep::Layout& layout);

/// A box in an array.
struct Hyperslab {
  std::vector<std::size_t> start, count;
  std::size_t size = 1;
};

/// The fewest boxes that cover, in order, consecutive elements of a row-major array.
std::vector<Hyperslab> hyperslabs(std::span<const std::size_t> shape, Range elements);

/// Call before the library opens a file.
void prepare_netcdf();

}  // namespace refugia::store
