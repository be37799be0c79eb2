#include "cluster/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <memory>

namespace refugia::cluster {

void prepare_heap() {
#ifdef __GLIBC__
  constexpr int stretch = 24 << 20;
  mallopt(M_MMAP_THRESHOLD, stretch + (1 << 20));
  mallopt(M_TRIM_THRESHOLD, 2 * stretch);
  void* const block = std::malloc(stretch);
  void* start = block;
  std::size_t size = stretch;
  if (block != nullptr && std::align(getpagesize(), 1, start, size) != nullptr) {
    madvise(start, size, MADV_HUGEPAGE);
  }
  std::free(block);
#endif
}

}  // namespace refugia::cluster
