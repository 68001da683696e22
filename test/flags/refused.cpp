// With some flags, this must not build.
#ifdef WITH_PCL
#include <mcreg/mcgicp.h>
#elif defined(WITH_COST)
#include <mcreg/optimizer/cost.h>
#else
#include <mcreg/core/cloud_view.h>
#endif

int main() {}
