#include "engine/verdict/advice.h"

namespace mcreg::detail {
namespace {

const char* adviceOnPair(Status status) {
  switch (status) {
    case Status::LowOverlap:
      return "give a guess, or check that both clouds show the same place in the same unit";
    case Status::SurfacesDisagree:
      return "give a guess, or crop what has changed between the clouds";
    case Status::Degenerate:
      return "give a prior, lock those directions, or scan more than one plane or corridor";
    case Status::Ambiguous:
      return "give a guess or a prior that tells them apart";
    case Status::PriorConflict:
      return "check the prior's frame, or widen its covariance";
    default:
      return nullptr;
  }
}

const char* adviceOnRun(Status status) {
  switch (status) {
    case Status::LowOverlap:
    case Status::SurfacesDisagree:
      return "check for lost scans and for things that move, or add an IMU or wheel odometry";
    case Status::Degenerate:
    case Status::Ambiguous:
      return "add an IMU or wheel odometry, or give the scans colour or intensity";
    default:
      return nullptr;
  }
}

const char* adviceOn(Status status, Job job) {
  if (status == Status::IterationLimit) return "allow more iterations";
  if (status == Status::ChannelsDisagree) return "if you know that the place is the same, switch the channels off";
  if (job == Job::Run) return adviceOnRun(status);
  const char* advice = adviceOnPair(status);
  return job == Job::Merge && advice != nullptr ? "add a scan that overlaps both it and the rest" : advice;
}

}  // namespace

std::string withAdvice(std::string message, Status status, Job job) {
  if (const char* advice = adviceOn(status, job)) message.append("; ").append(advice);
  return message;
}

}  // namespace mcreg::detail
