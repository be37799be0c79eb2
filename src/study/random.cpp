#include "study/random.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <bit>
#include <boost/random/sobol.hpp>

namespace refugia::study {
namespace {

std::array<std::uint64_t, 2> random_bits(std::uint64_t seed, Purpose purpose, std::uint64_t index,
                                         std::size_t axis, std::uint32_t pair) {
  const auto low = [](std::uint64_t word) { return static_cast<std::uint32_t>(word); };
  const auto joined = [](std::uint64_t high, std::uint64_t rest) { return high << 32U | rest; };
  const r123::Philox4x32::ctr_type counter{{low(index), low(index >> 32U), low(axis),
                                            static_cast<std::uint32_t>(purpose) << 16U | pair}};
  const auto words = r123::Philox4x32()(counter, {{low(seed), low(seed >> 32U)}});
  return {joined(words[0], words[1]), joined(words[2], words[3])};
}

double unit_interval(std::uint64_t bits) {
  return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52;
}

/// A permutation of [0, count) that needs no table: a Feistel network over the next power of four,
/// applied until it lands in range.
std::uint64_t permuted(std::uint64_t seed, std::uint64_t count, std::uint64_t index,
                       std::size_t axis) {
  constexpr std::uint32_t rounds = 6;
  const unsigned half = std::max(2U, (static_cast<unsigned>(std::bit_width(count - 1)) + 1) / 2);
  const std::uint64_t mask = (std::uint64_t{1} << half) - 1;
  do {
    for (std::uint32_t round = 0; round < rounds; ++round) {
      const std::uint64_t right = index & mask;
      const std::uint64_t noise = random_bits(seed, Purpose::latin_order, right, axis, round)[0];
      index = right << half | ((index >> half ^ noise) & mask);
    }
  } while (index >= count);
  return index;
}

}  // namespace

std::array<double, 2> uniform_pair(std::uint64_t seed, Purpose purpose, std::uint64_t index,
                                   std::size_t axis, std::uint32_t pair) {
  const auto bits = random_bits(seed, purpose, index, axis, pair);
  return {unit_interval(bits[0]), unit_interval(bits[1])};
}

SobolSequence::SobolSequence(std::uint64_t seed, std::size_t axes) : coordinates_(axes) {
  boost::random::sobol_engine<std::uint64_t, 64> engine(axes);
  for (std::size_t bit = 0; bit < index_bits; ++bit) {
    // Point 2^(bit + 1) - 1 has only this bit in its Gray code, and Boost leaves out point 0.
    engine.seed((std::uint64_t{2} << bit) - 2);
    for (Coordinate& coordinate : coordinates_) coordinate.directions.at(bit) = engine();
  }
  for (std::size_t axis = 0; axis < axes; ++axis)
    coordinates_[axis].shift = random_bits(seed, Purpose::sobol_shift, 0, axis, 0)[0];
}

double SobolSequence::operator()(std::uint64_t point, std::size_t axis) const {
  const Coordinate& coordinate = coordinates_[axis];
  std::uint64_t bits = coordinate.shift;
  for (std::uint64_t gray = point ^ point >> 1U; gray != 0; gray &= gray - 1) {
    bits ^= coordinate.directions.at(std::countr_zero(gray));
  }
  return unit_interval(bits);
}

double latin_hypercube(std::uint64_t seed, std::uint64_t count, std::uint64_t point,
                       std::size_t axis) {
  const auto slice = static_cast<double>(permuted(seed, count, point % count, axis));
  return (slice + uniform_pair(seed, Purpose::latin_offset, point, axis)[0]) /
         static_cast<double>(count);
}

}  // namespace refugia::study
