#include "text/dependency_order.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace refugia::text {
namespace {

[[noreturn]] void refuse_circle(std::span<const Entry* const> names,
                                const std::vector<std::size_t>& chain, std::size_t repeated) {
  std::string circle;
  for (auto link = std::find(chain.begin(), chain.end(), repeated); link != chain.end(); ++link) {
    circle += names[*link]->key + " -> ";
  }
  names[repeated]->fail(
      fmt::format("circular definition: {}{}; give one of them without the others", circle,
                  names[repeated]->key));
}

}  // namespace

std::vector<std::size_t> dependency_order(std::span<const Entry* const> names,
                                          const std::vector<std::vector<std::size_t>>& needs) {
  enum class Progress { waiting, open, done };
  std::vector<Progress> progress(names.size(), Progress::waiting);
  std::vector<std::size_t> needs_seen(names.size());
  std::vector<std::size_t> order;
  std::vector<std::size_t> chain;  // not the call stack, which a long chain would overflow
  for (std::size_t first = 0; first < names.size(); ++first) {
    if (progress[first] == Progress::waiting) chain.push_back(first);
    while (!chain.empty()) {
      const std::size_t current = chain.back();
      progress[current] = Progress::open;
      if (needs_seen[current] == needs[current].size()) {
        progress[current] = Progress::done;
        order.push_back(current);
        chain.pop_back();
        continue;
      }
      const std::size_t needed = needs[current][needs_seen[current]++];
      if (progress[needed] == Progress::open) refuse_circle(names, chain, needed);
      if (progress[needed] == Progress::waiting) chain.push_back(needed);
    }
  }
  return order;
}

}  // namespace refugia::text
