#pragma once

namespace refugia::cluster {

/// In a short run, the page faults of a growing heap cost as much as writing the result. So the
/// first stretch of the calling thread's heap is asked for in huge pages, and kept.
void prepare_heap();

}  // namespace refugia::cluster
