// Reports, as a browser shows them.
#include <unistd.h>

#include "cli/command.h"

namespace mcreg::test {
namespace {

using testing::AllOf;
using testing::Not;

/// Clicks every control, and writes into the title how many different pictures the view showed.
constexpr const char* kProbe = R"(<script>
  const canvas = document.querySelector('#view canvas');
  const pictures = new Set([canvas.toDataURL()]);
  document.querySelectorAll('#controls input').forEach((input) => { input.click(); pictures.add(canvas.toDataURL()); });
  canvas.dispatchEvent(new WheelEvent('wheel', {deltaY: -100}));
  pictures.add(canvas.toDataURL());
  document.querySelectorAll('script').forEach((script) => script.remove());
  document.title = 'pictures: ' + pictures.size + '.';
</script>)";

class Report : public Command {
 protected:
  void SetUp() override {
    if (shell("command -v chromium").code != 0) GTEST_SKIP() << "chromium is not installed";
  }

  /// The page's elements once its scripts have run.
  std::string open(const std::string& name) const {
    write("probed.html", read(name) + kProbe);
    return shell(std::string("timeout 120 chromium --headless --use-angle=swiftshader --enable-unsafe-swiftshader "
                             "--disable-quic --no-first-run "
                             "--disable-background-networking --disable-component-update --disable-sync "
                             "--host-resolver-rules='MAP * ~NOTFOUND' "
                             "--user-data-dir=profile --dump-dom probed.html") +
                 (::geteuid() == 0 ? " --no-sandbox" : ""))
        .out;
  }
};

TEST_F(Report, APairShowsItsVerdictAndEveryViewAndNamesStayText) {
  const Pair wall = wallPair(sim::mosaic(0.15, 1));
  const std::string name = "a</script><img src=x>.pcd";
  save(name, wall.source);
  save("b.pcd", wall.target);
  ASSERT_EQ(run("align '" + name + "' b.pcd --report held.html").code, 0);
  const std::string held = open("held.html");
  // Before and after; by cloud, colour and residual; and zoomed.
  EXPECT_THAT(
      held, AllOf(HasSubstr("pictures: 5."), HasSubstr(">Trusted: "), HasSubstr("<polyline"), Not(HasSubstr("<img"))));
  EXPECT_THAT(held, HasSubstr("mcreg align 'a&lt;/script&gt;&lt;img src=x&gt;.pcd' b.pcd --report held.html"));
  ASSERT_EQ(run("align '" + name + "' b.pcd --method gicp --report lost.html").code, 1);
  EXPECT_THAT(open("lost.html"),
              AllOf(HasSubstr("Not trusted (degenerate)"), HasSubstr("weak directions"), HasSubstr("sliding along")));
}

TEST_F(Report, ComparisonGroundAndSequenceShowTheirParts) {
  saveDrive(12);
  run("compare drive/scan1.pcd drive/scan0.pcd --report compare.html");
  const std::string comparison = open("compare.html");
  EXPECT_THAT(comparison, AllOf(HasSubstr("<td>gsicp</td>"), HasSubstr("Distance at each iteration")));
  EXPECT_EQ((comparison.size() - replaced(comparison, "<polyline", "").size()) / 9, 6U);
  run("ground drive/scan0.pcd --report ground.html");
  EXPECT_THAT(open("ground.html"), AllOf(HasSubstr("pictures: 2."), HasSubstr("Ground found")));
  write("drive/scan5.pcd", "broken");
  run("slam drive --out out --report slam.html");
  EXPECT_THAT(open("slam.html"), AllOf(HasSubstr("pictures: 7."), HasSubstr("graph edges"), HasSubstr("Doubted scans"),
                                       HasSubstr("Drivability")));
  EXPECT_THAT(open("slam.html"), AllOf(HasSubstr(">Speed (m/s)</text>"), HasSubstr(">Time from the start (s)</text>"),
                                       HasSubstr("<td>5</td><td>0.5</td><td>scan5.pcd</td>"), HasSubstr("<rect "),
                                       HasSubstr(" m wide, in cells of 0.25 m")));
}

TEST_F(Report, AMergeShowsItsScansItsGraphAndWhatIsLeftOut) {
  saveDrive(3);
  save("<img src=x>.pcd", roomPair().source);
  ASSERT_EQ(run("merge drive/*.pcd '<img src=x>.pcd' --out out --report merge.html").code, 1);
  EXPECT_THAT(open("merge.html"),
              AllOf(HasSubstr("3 of 4 scans placed"), HasSubstr("middles of the scans"), HasSubstr("graph edges"),
                    HasSubstr("Left out"), Not(HasSubstr("pictures: 1.")), Not(HasSubstr("<img"))));
}

}  // namespace
}  // namespace mcreg::test
