#include "cluster/link.hpp"

#include <mpi.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <deque>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <list>
#include <string_view>
#include <thread>
#include <utility>

#include "cluster/launch.hpp"
#include "cluster/stop.hpp"

namespace refugia::cluster {
namespace {

using namespace std::chrono_literals;

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

#ifdef OPEN_MPI
constexpr bool starts_under_any_srun = false;  // it aborts unless it was built for SLURM's PMI
#else
constexpr bool starts_under_any_srun = true;
#endif

/// Whether every rank has the same arguments and folder. Every rank calls it.
bool ranks_are_alike() {
  std::ifstream arguments("/proc/self/cmdline");
  std::string command(std::istreambuf_iterator<char>(arguments), {});
  std::error_code ignored;
  command += std::filesystem::current_path(ignored).string();
  const std::uint64_t hash = std::hash<std::string>{}(command);
  std::array<std::uint64_t, 2> shared_bits{hash, ~hash};
  MPI_Allreduce(MPI_IN_PLACE, shared_bits.data(), 2, MPI_UINT64_T, MPI_BAND, MPI_COMM_WORLD);
  return shared_bits[0] == ~shared_bits[1];
}

/// Open MPI spends 0.2 s looking for network hardware, which ranks on one node do not need.
void prefer_shared_memory() {
  const std::string_view size = environment("OMPI_COMM_WORLD_SIZE");
  if (size.empty() || size != environment("OMPI_COMM_WORLD_LOCAL_SIZE")) return;
  for (const char* choice : {"OMPI_MCA_pml", "OMPI_MCA_btl", "OMPI_MCA_mtl"}) {
    if (!environment(choice).empty()) return;
  }
  ::setenv("OMPI_MCA_pml", "ob1", 1);
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION >= 5
  ::setenv("OMPI_MCA_btl", "self,sm", 1);
#else
  ::setenv("OMPI_MCA_btl", "self,vader", 1);
#endif
}

int count_cpu_sharers() {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  int neighbours = 1;
  MPI_Comm_size(node, &neighbours);
  cpu_set_t mine{};
  const bool known = ::sched_getaffinity(0, sizeof mine, &mine) == 0;
  std::vector<cpu_set_t> all(neighbours);
  MPI_Allgather(&mine, sizeof mine, MPI_BYTE, all.data(), sizeof mine, MPI_BYTE, node);
  MPI_Comm_free(&node);
  int sharers = 0;
  for (cpu_set_t& theirs : all) {
    CPU_AND(&theirs, &theirs, &mine);
    if (!known || CPU_COUNT(&theirs) > 0) ++sharers;
  }
  return sharers;
}

bool is_complete(MPI_Request& request) {
  int complete = 0;
  MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
  return complete != 0;
}

}  // namespace

struct Link::Transfers {
  struct Transfer {
    int peer;
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  /// Starts on the messages that have been announced, as far as memory allows.
  void accept() {
    constexpr std::size_t most_messages = 64;
    constexpr std::size_t most_bytes = 32U << 20U;
    std::size_t bytes = 0;
    for (const Transfer& transfer : incoming) bytes += transfer.bytes.size();
    // A probe that finds nothing lets MPI make progress, so the next one may succeed.
    for (int misses = 0; misses < 2 && incoming.size() < most_messages && bytes < most_bytes;) {
      int found = 0;
      MPI_Message message = MPI_MESSAGE_NULL;
      MPI_Status status;
      MPI_Improbe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &message, &status);
      if (found == 0) {
        ++misses;
        continue;
      }
      int size = 0;
      MPI_Get_count(&status, MPI_BYTE, &size);
      incoming.push_back({status.MPI_SOURCE, std::string(size, '\0')});
      MPI_Imrecv(incoming.back().bytes.data(), size, MPI_BYTE, &message, &incoming.back().request);
      bytes += size;
    }
  }

  std::vector<Message> take_complete() {
    std::vector<Message> messages;
    std::vector<int> delayed;
    for (auto transfer = incoming.begin(); transfer != incoming.end();) {
      if (std::ranges::count(delayed, transfer->peer) == 0 && is_complete(transfer->request)) {
        messages.push_back({transfer->peer, std::move(transfer->bytes)});
        transfer = incoming.erase(transfer);
      } else {
        delayed.push_back(transfer++->peer);
      }
    }
    return messages;
  }

  void release_sent() {
    while (!outgoing.empty() && is_complete(outgoing.front().request)) outgoing.pop_front();
  }

  // Neither moves its elements, whose bytes MPI is using.
  std::list<Transfer> incoming;
  std::deque<Transfer> outgoing;
};

Link::Link() {
  const Launch launch = launch_of(environment, starts_under_any_srun);
  if (launch == Launch::alone) return;
  catch_stop_signals();  // an early signal must not kill a rank that is still starting
  prefer_shared_memory();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  cpu_sharers_ = count_cpu_sharers();
  if (launch == Launch::ranks_if_alike && !ranks_are_alike()) {
    MPI_Finalize();
    return;
  }
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  transfers_ = std::make_unique<Transfers>();
}

Link::~Link() {
  if (!transfers_) return;
  for (transfers_->release_sent(); !transfers_->outgoing.empty(); transfers_->release_sent()) {
    std::this_thread::sleep_for(100us);
  }
  MPI_Finalize();
}

bool Link::lacks_other_ranks() const { return size_ == 1 && expects_other_ranks(environment); }

std::string Link::broadcast(std::string bytes) {
  if (!transfers_) return bytes;
  std::uint64_t size = bytes.size();
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD, &request);
  while (!is_complete(request)) std::this_thread::sleep_for(backoff(1ms));
  bytes.resize(size);
  constexpr std::uint64_t piece = 1U << 30U;
  for (std::uint64_t at = 0; at < size; at += piece) {
    MPI_Bcast(&bytes[at], static_cast<int>(std::min(piece, size - at)), MPI_BYTE, 0,
              MPI_COMM_WORLD);
  }
  return bytes;
}

void Link::send(int rank, std::string bytes) {
  transfers_->outgoing.push_back({rank, std::move(bytes)});
  Transfers::Transfer& transfer = transfers_->outgoing.back();
  MPI_Isend(transfer.bytes.data(), static_cast<int>(transfer.bytes.size()), MPI_BYTE, rank, 0,
            MPI_COMM_WORLD, &transfer.request);
  backoff_ = 0us;
}

std::vector<Link::Message> Link::receive() {
  if (!transfers_) return {};
  transfers_->release_sent();
  transfers_->accept();
  std::vector<Message> messages = transfers_->take_complete();
  if (!messages.empty()) backoff_ = 0us;
  return messages;
}

std::chrono::microseconds Link::backoff(std::chrono::microseconds longest) {
  // A long message only moves while both ends call MPI.
  const bool moving = transfers_ && !(transfers_->incoming.empty() && transfers_->outgoing.empty());
  if (moving) longest = std::min(longest, 250us);
  return std::exchange(backoff_, std::clamp(2 * backoff_, 50us, longest));
}

}  // namespace refugia::cluster
