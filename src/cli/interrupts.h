#pragma once

namespace mcreg::cli {

/// From now on Ctrl-C, SIGTERM, a hang-up and a closed pipe only ask the run to end. A second Ctrl-C kills it.
void catchInterrupts();

bool wasInterrupted();

/// Flushes standard output. If its terminal or pipe has gone, what is left is dropped, and that is no error.
void flushUnlessClosed();

}  // namespace mcreg::cli
