// Prints one core's floating-point operations a second, from independent chains of multiply-adds
// in the widest vectors that the compiler was allowed.
#include <cstdio>
#include <ctime>

#if defined(__AVX512F__)
constexpr int width = 8;
#elif defined(__AVX2__)
constexpr int width = 4;
#else
constexpr int width = 2;
#endif
using Vector = double __attribute__((vector_size(width * sizeof(double))));

int main(int argc, char** /*argv*/) {
  constexpr int chains = 12;  // enough to hide the latency, and few enough for 16 registers
  constexpr long rounds = 100'000'000;
  const Vector factor = Vector{} + 0.5 / argc, term = Vector{} + 1.0 * argc;
  Vector sums[chains];
  for (int i = 0; i < chains; ++i) sums[i] = Vector{} + 1.0 * i * argc;
  const std::clock_t start = std::clock();
  for (long round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (Vector& sum : sums) sum = sum * factor + term;
  }
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  double total = 0;
  for (const Vector& sum : sums)
    for (int lane = 0; lane < width; ++lane) total += sum[lane];
  std::printf("%g operations a second, summing to %g\n", 2.0 * width * chains * rounds / seconds,
              total);
}
