// Reads any bytes as a journal. Checksums would stop a fuzzer at the door, so the bytes are also
// cut into payloads and given sound frames.
#include <fuzzer/FuzzedDataProvider.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <string>
#include <vector>

#include "store/frames.hpp"
#include "store/journal.hpp"

namespace {

using namespace refugia;

record::Layout fuzz_layout() {
  record::Layout layout;
  layout.add({"a", ""});
  layout.add({"b", "", record::Variable::Type::flag, {"not_computed", "c"}, {{"d", 2}}});
  return layout;
}

/// The further into a journal the fuzzer's own frames start, the deeper they reach.
std::string journal_from(FuzzedDataProvider& input) {
  const int help = input.ConsumeIntegralInRange(0, 4);
  if (help == 0) return input.ConsumeRemainingBytesAsString();
  std::string bytes(store::journal_signature);
  if (help > 1) bytes += store::framed(store::encode(store::Subject{"run", "", "", 1000, {}}));
  const std::uint64_t attempt = bytes.size();
  if (help > 2) bytes += store::framed(store::encode(store::Attempt{{}, "", 2, fuzz_layout()}));
  while (input.remaining_bytes() > 0) {
    std::string payload = input.ConsumeRandomLengthString();
    if (help == 4) {
      const store::Range points{input.ConsumeIntegral<std::uint8_t>(),
                                input.ConsumeIntegralInRange(0U, 4U)};
      std::string frame;
      store::frame_chunk({points, 1, 1, 1, payload}, attempt, frame);
      bytes += frame;
    } else {
      bytes += input.ConsumeBool() ? payload : store::framed(payload);
    }
  }
  return bytes;
}

void read_journal(const std::string& path) {
  static const record::Layout layout = fuzz_layout();
  store::Journal journal(path);
  if (journal.size() > journal.file().size()) std::abort();
  if (!journal.subject()) return;
  if (journal.done().size() > journal.subject()->point_count) std::abort();
  if (journal.provenance().ranks.empty() != journal.done().empty()) std::abort();
  std::vector<double> records(3 * layout.record_size());
  for (const store::Range& range : journal.done().ranges()) {
    journal.read(range.first, records, layout);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const int file = ::memfd_create("journal", 0);
  FuzzedDataProvider input(data, size);
  const std::string bytes = journal_from(input);
  if (::ftruncate(file, 0) != 0 || ::pwrite(file, bytes.data(), bytes.size(), 0) < 0) std::abort();
  try {
    read_journal("/proc/self/fd/" + std::to_string(file));
  } catch (const InputError&) {
    // A refusal is a right answer.
  } catch (const store::Malformed&) {
    // So is finding that a chunk does not unpack.
  }
  return 0;
}
