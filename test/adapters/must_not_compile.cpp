// Built by a test that expects the compiler to refuse it with our message.
#include <mcreg/ccndt.h>

mcreg::CCNDT<pcl::PointXYZ, pcl::PointXYZ> without_a_channel;
