#include "store/journal.hpp"

#include "store/frames.hpp"
#include "store/packing.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"
#include "support/toy_computation.hpp"

using namespace refugia;
using namespace refugia::testing;
using store::Journal;
using store::JournalWriter;
using store::Range;

namespace {

store::Subject twenty_points() { return {"run", "study", "model", 20, std::nullopt}; }

void begin_toy(JournalWriter& journal, const char* version = "1") {
  journal.begin(twenty_points(), {{version, "c", "avx2"}, "command", 2, toy_layout()});
}

void append_toy(JournalWriter& journal, Range points, std::uint32_t rank = 0, double arrival = 1) {
  journal.append({points, rank, 0.5, arrival, store::pack(toy_records(points), 5)});
}

bool holds_toy(Journal& journal, Range points) {
  static const sweep::Layout layout = toy_layout();
  std::vector<double> records(points.count * layout.record_size());
  journal.read(points.first, records, layout);
  return same_bits(records, toy_records(points));
}

/// Returns the file's size after each of three chunks, which come out of order.
std::vector<std::uint64_t> write_three_chunks(const std::filesystem::path& path) {
  JournalWriter journal(path, false);
  begin_toy(journal);
  std::vector<std::uint64_t> ends{journal.size()};
  for (const Range points : {Range{10, 5}, Range{0, 5}, Range{5, 5}}) {
    append_toy(journal, points);
    ends.push_back(journal.size());
  }
  return ends;
}

/// Resumes as a run would, and returns the points that were found done.
std::uint64_t resume_and_verify(const std::filesystem::path& path) {
  std::uint64_t found = 0;
  {
    JournalWriter journal(path, false);
    found = journal.done().size();
    begin_toy(journal);
    for (const Range& left : twenty_points().points().without(journal.done()).ranges()) {
      append_toy(journal, left);
    }
  }
  Journal journal(path);
  REQUIRE(holds_toy(journal, {0, 20}));
  return found;
}

}  // namespace

TEST_CASE("a journal gives back its chunks in the order of the points", "[threads]") {
  const Scratch scratch;
  write_three_chunks(scratch / "j");
  Journal journal(scratch / "j");
  CHECK(journal.done().ranges() == std::vector<Range>{{0, 15}});
  CHECK(holds_toy(journal, {3, 11}));
  std::vector<double> beyond(10, 1.0);
  journal.read(14, beyond, toy_layout());
  CHECK(beyond[0] == std::sqrt(14.0));
  CHECK(std::isnan(beyond[5]));
}

TEST_CASE("a journal cut at any byte keeps its whole chunks and resumes") {
  const Scratch scratch;
  const std::vector<std::uint64_t> ends = write_three_chunks(scratch / "whole");
  const std::string bytes = contents_of(scratch / "whole");
  for (std::size_t size = 0; size <= bytes.size(); ++size) {
    write_file(scratch / "cut", bytes.substr(0, size));
    const auto chunks =
        std::count_if(ends.begin() + 1, ends.end(), [&](auto end) { return end <= size; });
    REQUIRE(resume_and_verify(scratch / "cut") == static_cast<std::uint64_t>(5 * chunks));
    REQUIRE(Journal(scratch / "cut").damaged_bytes() == 0);
  }
}

TEST_CASE("a damaged byte costs its own chunk and no other") {
  const Scratch scratch;
  const std::vector<std::uint64_t> ends = write_three_chunks(scratch / "whole");
  for (std::size_t place = ends[0]; place < ends[3]; ++place) {
    std::string bytes = contents_of(scratch / "whole");
    bytes[place] ^= 0x10;
    write_file(scratch / "damaged", bytes);
    REQUIRE((Journal(scratch / "damaged").damaged_bytes() > 0) == (place < ends[2]));
    REQUIRE(resume_and_verify(scratch / "damaged") == 10);
  }
}

TEST_CASE("zeros left by a power cut are dropped") {
  const Scratch scratch;
  write_three_chunks(scratch / "j");
  write_file(scratch / "j", contents_of(scratch / "j") + std::string(50'000, '\0'));
  CHECK(resume_and_verify(scratch / "j") == 15);
  write_file(scratch / "j", std::string(4096, '\0'));
  CHECK(resume_and_verify(scratch / "j") == 0);
}

TEST_CASE("a journal has one writer at a time") {
  const Scratch scratch;
  {
    JournalWriter first(scratch / "j", false);
    begin_toy(first);
    CHECK_THROWS_AS(JournalWriter(scratch / "j", true), store::InUse);
    CHECK(Journal(scratch / "j").file().locked_by_another());
  }
  CHECK_FALSE(Journal(scratch / "j").file().locked_by_another());
}

TEST_CASE("other files and newer formats are refused and left alone") {
  const Scratch scratch;
  std::string newer = store::encode(twenty_points());
  newer[1] = store::format_version + 1;
  newer = std::string(store::journal_signature) + store::framed(newer);
  const auto refusal = [&](const std::string& bytes) {
    write_file(scratch / "j", bytes);
    std::string message = message_of<InputError>([&] { JournalWriter(scratch / "j", false); });
    CHECK(contents_of(scratch / "j") == bytes);
    return message;
  };
  CHECK_HAS(refusal("Dear diary"), "not a Refugia journal");
  CHECK_HAS(refusal(newer), "newer version");
}

TEST_CASE("a later version finds its variables by name, and flags by meaning") {
  const Scratch scratch;
  write_three_chunks(scratch / "j");
  sweep::Layout later;
  later.add({"novel", ""});
  later.add({"parity", "", sweep::Variable::Type::flag, {"not_computed", "prime", "odd", "even"}});
  later.add({"root", ""});
  JournalWriter journal(scratch / "j", false);
  journal.begin(twenty_points(), {{"2", "c", "avx2"}, "command", 1, later});
  journal.append({{15, 1}, 0, 1, 1, store::pack(std::vector<double>{7, 1, 8}, 3)});
  std::vector<double> records(6);
  journal.read(14, records, later);
  CHECK(same_bits(records, std::vector<double>{absent, 3, std::sqrt(14.0), 7, 1, 8}));
  CHECK(journal.provenance().builds.versions == "1 2");
}

TEST_CASE("busy and idle times add up over the attempts", "[threads]") {
  const Scratch scratch;
  for (const std::uint64_t first : {0, 10}) {
    JournalWriter journal(scratch / "j", false);
    begin_toy(journal);
    append_toy(journal, {first, 2}, 0, 1);
    append_toy(journal, {first + 2, 2}, 0, 2);
    append_toy(journal, {first + 4, 2}, 1, 3);
  }
  const Journal journal(scratch / "j");
  const std::vector<store::RankTime> ranks = journal.provenance().ranks;
  REQUIRE(ranks.size() == 2);
  CHECK(std::vector{ranks[0].busy, ranks[0].idle, ranks[1].busy, ranks[1].idle} ==
        std::vector<double>{2, 4, 1, 5});
  CHECK(journal.latest_progress().points == 6);
  CHECK(journal.latest_progress().seconds == 3);
}
