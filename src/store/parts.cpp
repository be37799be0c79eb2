#include "store/parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "refugia/formula/input_error.hpp"

namespace refugia::store {

Parts::Parts(const std::vector<std::filesystem::path>& files) {
  std::map<std::uint32_t, Provenance> origins;
  for (const std::filesystem::path& file : files) {
    const ResultReader part(file);
    part.verify();
    const Shard shard = admit(file, part);
    origins[shard.index] = part.provenance();
    std::uint64_t position = 0;
    for (const Range& points : part.subject().points().ranges()) {
      stripes_[points.end()] = {points, shard.index, position};
      position += points.count;
    }
  }
  require_all();
  for (const auto& [index, origin] : origins) {
    provenance_.builds.add(origin.builds);
    provenance_.history += origin.history;
    provenance_.ranks.insert(provenance_.ranks.end(), origin.ranks.begin(), origin.ranks.end());
  }
}

Shard Parts::admit(const std::filesystem::path& file, const ResultReader& part) {
  const auto refusal = [&](const std::string& why) { return InputError(file.string(), 0, why); };
  Subject whole = part.subject();
  if (!whole.shard) throw refusal("this is a whole result, not a part made by `run --shard`");
  if (!part.complete()) throw refusal("this is an export of an unfinished part: finish its run");
  const Shard shard = *std::exchange(whole.shard, std::nullopt);
  if (files_.empty()) {
    subject_ = std::move(whole);
    shard_count_ = shard.count;
  } else if (const auto found = difference(subject_, whole)) {
    throw refusal(fmt::format("this part is of another study than {}: {}",
                              files_.begin()->second.string(), *found));
  } else if (shard.count != shard_count_) {
    throw refusal(fmt::format("this is shard {}, but {} is one of {} shards", to_string(shard),
                              files_.begin()->second.string(), shard_count_));
  }
  if (!files_.emplace(shard.index, file).second) {
    throw refusal(fmt::format("shard {} is repeated: {} holds it too", to_string(shard),
                              files_[shard.index].string()));
  }
  return shard;
}

void Parts::require_all() const {
  constexpr std::size_t most_named = 20;
  std::vector<std::uint32_t> missing;
  for (std::uint32_t index = 0; index < shard_count_ && missing.size() < most_named; ++index) {
    if (!files_.contains(index)) missing.push_back(index);
  }
  if (missing.empty()) return;
  const std::size_t count = shard_count_ - files_.size();
  throw InputError(fmt::format("{} of the {} parts {} missing: run --shard I/{} for I = {}{}",
                               count, shard_count_, count == 1 ? "is" : "are", shard_count_,
                               fmt::join(missing, ", "), count > missing.size() ? ", ..." : ""));
}

ResultReader& Parts::reader(std::uint32_t shard) {
  // An open file takes megabytes. Parts are read in rotation, so closing the oldest would close the
  // one that is needed next.
  constexpr std::size_t most_open = 24;
  if (!open_.contains(shard)) {
    if (open_.size() == most_open) open_.erase(std::prev(open_.end()));
    open_.emplace(shard, std::make_unique<ResultReader>(files_.at(shard)));
  }
  return *open_.at(shard);
}

void Parts::read(std::uint64_t first, std::span<double> records, const record::Layout& layout) {
  const std::size_t size = layout.record_size();
  for (auto next = stripes_.upper_bound(first); !records.empty(); ++next) {
    if (next == stripes_.end()) throw InputError("the parts hold fewer points than their study");
    const Stripe& stripe = next->second;
    const auto count = std::min<std::uint64_t>(records.size() / size, stripe.points.end() - first);
    reader(stripe.shard)
        .read_part(stripe.position + first - stripe.points.first, records.first(count * size),
                   layout);
    first += count;
    records = records.subspan(count * size);
  }
}

}  // namespace refugia::store
