// With some flags, this must not build.
#ifdef WITH_PCL
#include <mcreg/mcgicp.h>
#else
#include <mcreg/core/cloud_view.h>
#endif

int main() {}
