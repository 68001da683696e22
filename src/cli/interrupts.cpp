#include "cli/interrupts.h"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

namespace mcreg::cli {
namespace {

volatile std::sig_atomic_t interrupted = 0;
volatile std::sig_atomic_t closed = 0;

void onRequest(int number) {
  interrupted = 1;
  static_cast<void>(std::signal(number, SIG_DFL));
}

/// These may come many times: a hang-up from the kernel and from the shell, and SIGPIPE at each write.
void onClosing(int /*number*/) {
  interrupted = 1;
  closed = 1;
}

}  // namespace

void catchInterrupts() {
  static_cast<void>(std::signal(SIGINT, onRequest));
  static_cast<void>(std::signal(SIGTERM, onRequest));
  static_cast<void>(std::signal(SIGPIPE, onClosing));
  if (std::signal(SIGHUP, onClosing) == SIG_IGN) static_cast<void>(std::signal(SIGHUP, SIG_IGN));  // As nohup asks.
}

bool wasInterrupted() { return interrupted != 0; }

void flushUnlessClosed() {
  if (std::cout.flush() || closed == 0) return;
  const int nowhere = ::open("/dev/null", O_WRONLY | O_CLOEXEC);
  ::dup2(nowhere, STDOUT_FILENO);
  ::close(nowhere);
  std::cout.clear();
}

}  // namespace mcreg::cli
