#include "continuation/linear/spectrum.hpp"

#include <numbers>
#include <utility>

#include "analysis/spectrum/reachability.hpp"

namespace refugia::continuation {

std::size_t Exponents::count_right_of(double line) const {
  return std::ranges::count_if(values, [&](Complex value) { return value.real() > line; });
}

void Exponents::merge(const Exponents& other) {
  values.insert(values.end(), other.values.begin(), other.values.end());
  floor = std::max(floor, other.floor);
  noise = std::max(noise, other.noise);
  complete = complete && other.complete;
  sort();
}

void Exponents::remove_nearest(Complex value) {
  if (values.empty()) return;
  values.erase(
      std::ranges::min_element(values, {}, [&](Complex other) { return std::abs(other - value); }));
}

void Exponents::sort() {
  std::ranges::sort(values, std::greater{},
                    [](Complex value) { return std::pair(value.real(), value.imag()); });
}

void add_with_conjugate(ComplexVector& values, Complex value) {
  values.push_back(value);
  if (value.imag() != 0) values.push_back(std::conj(value));
}

bool is_paired(Complex exponent, bool of_multiplier) {
  return exponent.imag() != 0 && !(of_multiplier && exponent.imag() == std::numbers::pi);
}

void Spectrum::describe(Sample& sample) const {
  Exponents all = residents;
  all.merge(invaders);
  const auto count = [&](double sign) {
    return residents.count_right_of(sign * residents.noise) +
           invaders.count_right_of(sign * invaders.noise);
  };
  const std::size_t unstable = count(1);
  if (unstable > 0) sample.stability = Stability::unstable;
  if (!all.values.empty() && (all.complete || unstable > 0)) sample.leading = all.values.front();
  if (!all.complete) return;
  sample.unstable_count = static_cast<int>(unstable);
  const bool at_zero = !all.values.empty() && all.values.front().real() == 0;
  if (unstable == 0)
    sample.stability = count(-1) > 0 || at_zero ? Stability::neutral : Stability::stable;
}

std::vector<Block> blocks_of(const LinearSystem& system, std::size_t width) {
  const analysis::Reachability graph(system.couplings, width);
  std::vector<Block> blocks;
  std::vector<std::size_t> block_of(width);
  for (std::size_t i = 0; i < width; ++i) {
    block_of[i] = graph.rank(i) > 0 ? block_of[graph.first(i)] : blocks.size();
    if (graph.rank(i) == 0) blocks.emplace_back();
    Block& block = blocks[block_of[i]];
    block.states.push_back(i);
    block.system.size += system.size / width;
  }
  for (const Entry& e : system.couplings) {
    if (e.value == 0 || block_of[e.row % width] != block_of[e.column % width]) continue;
    Block& block = blocks[block_of[e.row % width]];
    const auto place = [&](std::size_t i) {
      return i / width * block.states.size() + graph.rank(i % width);
    };
    block.system.couplings.push_back({place(e.row), place(e.column), e.lag, e.value});
  }
  return blocks;
}

void add_invaders(Spectrum& spectrum, const LinearSystem& system, std::size_t width,
                  const std::function<Exponents(const Block&)>& exponents_of) {
  spectrum.invasions.assign(width, missing);
  for (const Block& block : blocks_of(system, width)) {
    const Exponents exponents = exponents_of(block);
    spectrum.invaders.merge(exponents);
    if (!exponents.complete) continue;
    const double turn = exponents.values.empty() ? 0 : exponents.values.front().imag();
    for (const std::size_t i : block.states) spectrum.invasions[i] = {exponents.real_part(0), turn};
  }
}

}  // namespace refugia::continuation
