#include <sys/wait.h>
#include <unistd.h>

#include "support/aligning.h"

namespace mcreg::test {
namespace {

TEST(Fork, ParentAndChildBothGoOnWithThreads) {
  Options options;
  options.threads = 3;
  const Result before = align(roomPair(), options);
  const pid_t child = fork();
  ASSERT_GE(child, 0);
  if (child == 0) {
    alarm(120);  // A child that hangs fails the test.
    _exit(align(roomPair(), options).transform == before.transform ? 0 : 1);
  }
  EXPECT_EQ(align(roomPair(), options).transform, before.transform);
  int status = -1;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  EXPECT_EQ(status, 0);
}

}  // namespace
}  // namespace mcreg::test
