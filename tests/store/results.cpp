#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include "store/file.hpp"
#include "store/netcdf_library.hpp"
#include "store/parts.hpp"
#include "store/read_guard.hpp"
#include "store/result_writer.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"
#include "support/toy_computation.hpp"

using namespace refugia;
using namespace refugia::testing;

namespace {

constexpr std::string_view growth_model = R"toml(
[parameters]
r = 1
big = 1
[states.x]
rate = "r*x*(big - x)"
)toml";

study::Study growth_study(std::string_view parameters, std::string_view model = growth_model) {
  return study::restore_study(fmt::format("model = \"m.toml\"\n[parameters]\n{}\n", parameters),
                              model);
}

constexpr int refusal = 2;

// In a process of its own, which a ReadGuard may end. It is 0 if the values are the right ones.
int status_of_reading(const std::filesystem::path& part, std::uint64_t points) {
  const pid_t child = ::fork();
  if (child == 0) {
    try {
      std::vector<double> records(5 * points);
      store::Parts({part}).read(0, records, toy_layout());
      ::_exit(same_bits(records, toy_records({0, points})) ? 0 : 1);
    } catch (const store::Damaged&) {
      ::_exit(refusal);
    } catch (...) {
      ::_exit(1);
    }
  }
  int status = 0;
  REQUIRE(::waitpid(child, &status, 0) == child);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

void write_part(const std::filesystem::path& path, const study::Study& study, store::Shard shard,
                bool compress = true) {
  const sweep::Layout layout = toy_layout();
  const store::Subject subject = store::subject_of(study, "run", shard);
  const auto writer = store::netcdf_writer({path}, {study, layout, subject}, compress);
  for (store::PointSet left = subject.points(); !left.empty();) {
    const store::Range points = left.take(100);
    writer->append(points.first, toy_records(points));
  }
  writer->finish({{"1", "c", "avx2"}, "made\n", {{1, 2}}}, "words", true);
}

}  // namespace

TEST_CASE("parts read back as the records that went in") {
  const Scratch scratch;
  // More parts than points, more than are kept open, and parts of several stripes.
  for (const auto& [points, shards] : {std::pair{2U, 3U}, {60U, 26U}, {2000U, 3U}}) {
    const auto study = growth_study(fmt::format("r = {{ from = 1, to = 2, count = {} }}", points));
    std::vector<std::filesystem::path> files;
    for (std::uint32_t index = shards; index-- > 0;) {
      files.push_back(scratch / fmt::format("{}-{}.nc", points, index));
      write_part(files.back(), study, {index, shards});
    }
    store::Parts parts(files);
    std::vector<double> records(5 * (points - 1));
    parts.read(1, records, toy_layout());
    CHECK(same_bits(records, toy_records({1, points - 1})));
    const store::ResultReader first(files.back());
    const std::uint64_t last = first.subject().points().ranges().back().end() - 1;
    CHECK(first.value_at("root", last) == std::sqrt(static_cast<double>(last)));
    CHECK_FALSE(first.value_at("root", last + 1));
    CHECK(parts.provenance().ranks.size() == shards);
    CHECK_FALSE(store::difference(parts.subject(), store::subject_of(study, "run")));
  }
}

TEST_CASE("a chunk is an even share of consecutive elements") {
  using Shape = std::vector<std::size_t>;
  CHECK(store::chunk_shape(Shape{4, 5}, 100) == Shape{4, 5});
  CHECK(store::chunk_shape(Shape{9, 10, 7}, 69) == Shape{1, 5, 7});
  CHECK(store::chunk_shape(Shape{9, 10, 7}, 300) == Shape{3, 10, 7});
  CHECK(store::chunk_shape(Shape{3, 1001}, 1000) == Shape{1, 501});
  CHECK(store::chunk_shape(Shape{3, 2}, 0) == Shape{1, 1});
  CHECK(store::chunk_shape(Shape{0}, 10) == Shape{1});
}

TEST_CASE("a grid of several chunks holds each record in its place") {
  const Scratch scratch;
  // With 1,000 values more, a chunk holds about 1,000 points: some rows, or part of one.
  const auto [rows, columns] = GENERATE(std::pair{11U, 230U}, std::pair{2U, 1301U});
  const study::Study study = study::parse_study(
      fmt::format("model = 'hutchinson'\nparameters.r = {{ from = 1, to = 2, count = {} }}\n"
                  "parameters.tau = {{ from = 1, to = 2, count = {} }}",
                  rows, columns));
  sweep::Layout layout;
  layout.add({"index", ""});
  layout.add({"ballast", "", sweep::Variable::Type::flag, {"not_computed"}, {{"member", 1000}}});
  const store::Subject subject = store::subject_of(study, "run");
  const auto writer = store::netcdf_writer({scratch / "r.nc"}, {study, layout, subject}, rows == 2);
  std::uint64_t size = 1;
  for (store::PointSet left = subject.points(); !left.empty(); size = size * 7 % 2003) {
    const store::Range points = left.take(size);
    std::vector<double> records(points.count * layout.record_size());
    for (std::uint64_t i = 0; i < points.count; ++i) {
      records[i * layout.record_size()] = static_cast<double>(points.first + i);
    }
    writer->append(points.first, records);
  }
  writer->finish({}, "", true);
  const store::ResultReader result(scratch / "r.nc");
  result.verify();
  std::uint64_t wrong = 0;
  for (std::uint64_t point = 0; point < study.point_count(); ++point) {
    wrong += result.value_at("index", point) != static_cast<double>(point) ? 1 : 0;
  }
  CHECK(wrong == 0);
}

TEST_CASE("a part with any disk block wiped is refused, or reads as it was written") {
  const Scratch scratch;
  // Small chunks are wiped whole, with their checksums.
  const std::uint64_t points = GENERATE(20, 2000);
  const bool compress = GENERATE(false, true);
  write_part(scratch / "sound.nc",
             growth_study(fmt::format("r = {{ from = 1, to = 2, count = {} }}", points)), {0, 1},
             compress);
  const std::string sound = contents_of(scratch / "sound.nc");
  constexpr std::size_t block = 4096;
  std::size_t refused = 0;
  for (std::size_t at = 0; at < sound.size(); at += block) {
    CAPTURE(points, compress, at);
    const std::size_t length = std::min(block, sound.size() - at);
    const std::filesystem::path file = scratch / fmt::format("{}.nc", at);
    write_file(file, std::string(sound).replace(at, length, length, '\0'));
    const int status = status_of_reading(file, points);
    CHECK((status == 0 || status == refusal));
    refused += status == refusal ? 1 : 0;
  }
  CHECK(2 * refused > sound.size() / block);
}

TEST_CASE("a crash while a description is read ends the process as bad input does") {
  const int signal = GENERATE(SIGSEGV, SIGABRT);
  const pid_t child = ::fork();
  if (child == 0) {
    const store::ReadGuard guard(60, "as expected");
    std::raise(signal);
    ::_exit(0);
  }
  int status = 0;
  REQUIRE(::waitpid(child, &status, 0) == child);
  CHECK((WIFEXITED(status) && WEXITSTATUS(status) == refusal));
}

TEST_CASE("a result appears only when it is finished") {
  const Scratch scratch;
  const study::Study study = growth_study("");
  const sweep::Layout layout = toy_layout();
  const store::Subject subject = store::subject_of(study, "run");
  {
    const auto writer = store::netcdf_writer({scratch / "r.nc"}, {study, layout, subject});
    writer->append(0, toy_records({0, 1}));
    CHECK_THROWS_AS(store::PendingFile(scratch / "r.nc", true), store::InUse);
    write_file(scratch / "r.nc", "someone else's");
    CHECK_THROWS_AS(writer->finish({}, "", true), InputError);
  }
  CHECK(contents_of(scratch / "r.nc") == "someone else's");
  CHECK_FALSE(std::filesystem::exists(scratch / "r.nc.partial"));
}

TEST_CASE("a swept parameter may not take the name of a variable") {
  const study::Study study = growth_study("big = [1, 2]");
  const store::Subject subject = store::subject_of(study, "run");
  CHECK_HAS(message_of<InputError>([&] {
              store::require_storable({study, toy_layout(), subject});
            }),
            "'big'");
}

TEST_CASE("the difference between two subjects is named") {
  const store::Subject first = store::subject_of(growth_study("r = 2"), "run");
  const auto against = [&](const store::Subject& other) {
    return store::difference(first, other).value_or("none");
  };
  const auto with_model = [](const std::string& more) {
    return store::subject_of(growth_study("r = 2", std::string(growth_model) + more), "run");
  };
  CHECK_HAS(against(store::subject_of(growth_study("r = 3"), "run")), "`r = 3");
  CHECK_HAS(against(store::subject_of(growth_study("r = 2"), "solve")),
            "`solve` in place of `run`");
  CHECK_HAS(against(store::subject_of(growth_study("r = 2"), "run", store::Shard{0, 2})),
            "shard 0/2");
  CHECK_HAS(against(with_model("range = [1, 2]\n")), "the model gained `range = [1, 2]`");
  CHECK(against(with_model("\n# a remark\n")) == "none");

  store::Subject in_other_words = first;
  in_other_words.study_text = "model = \"moved.toml\"\nparameters = { r = 2.0 }\n";
  CHECK(against(in_other_words) == "none");
}

TEST_CASE("only some mixtures of builds can change the bits") {
  store::Builds builds{"1", "a", "avx2"};
  builds.add({"1", "a", "avx512 avx2"});
  CHECK(builds.instruction_sets == "avx2 avx512");
  CHECK_FALSE(builds.mixture());
  CHECK(store::Builds{"1", "a", "avx2 neon"}.mixture());
  builds.add({"1", "a", "generic"});
  CHECK_HAS(builds.mixture().value_or(""), "instruction sets");
  builds.add({"2", "b", "avx2"});
  CHECK_HAS(builds.mixture().value_or(""), "versions of the program (1 2)");
}

TEST_CASE("work of version 0.1, which wrote out the default t_end, is of the same study") {
  const auto subject = [](const std::string& more) {
    return store::subject_of(study::parse_study("model = 'hutchinson'\n" + more), "run");
  };
  const auto as_released = [&](const std::string& t_end) {
    store::Subject old = subject("[solver]\nt_end = " + t_end);
    const std::string added = "probes = true\n";
    old.study_text.erase(old.study_text.find(added), added.size());
    return old;
  };
  CHECK_FALSE(store::difference(as_released("20000"), subject("")));
  CHECK_FALSE(store::difference(subject(""), as_released("20000")));
  CHECK_FALSE(store::difference(as_released("500"), subject("[solver]\nt_end = 500")));
  CHECK(store::difference(as_released("500"), subject("")));
  CHECK(store::difference(subject("[solver]\nt_end = 20000"), subject("")));
  CHECK(store::difference(subject("[ensemble]\nprobes = false"), subject("")));
}
