// Random and quasi-random numbers as pure functions of a seed and an index.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace refugia::study {

/// Keeps the uses of one seed apart. The numbers are part of every result: never change them.
enum class Purpose : std::uint32_t {
  history = 1,
  sobol_shift = 2,
  latin_order = 3,
  latin_offset = 4,
  search = 5
};

/// Two independent numbers in (0, 1).
std::array<double, 2> uniform_pair(std::uint64_t seed, Purpose purpose, std::uint64_t index,
                                   std::size_t axis, std::uint32_t pair = 0);

/// The Sobol sequence with a random digital shift, which keeps its evenness.
class SobolSequence {
 public:
  static constexpr std::size_t max_axes = 1000;

  SobolSequence() = default;
  SobolSequence(std::uint64_t seed, std::size_t axes);
  [[nodiscard]] double operator()(std::uint64_t point, std::size_t axis) const;

 private:
  static constexpr std::size_t index_bits = 48;
  struct Coordinate {
    std::uint64_t shift = 0;
    std::array<std::uint64_t, index_bits> directions{};
  };
  std::vector<Coordinate> coordinates_;
};

/// On each axis, each of `count` equal slices of (0, 1) holds one of the points.
double latin_hypercube(std::uint64_t seed, std::uint64_t count, std::uint64_t point,
                       std::size_t axis);

}  // namespace refugia::study
