// M/M/1, the hold model, Ethernet and a switch on ns-3. Needs: apt-get install libns3-dev libgsl-dev libsqlite3-dev
// Build: g++ -O3 -std=c++17 ns3_bench.cc -o ns3_bench -lns3-bridge -lns3-csma -lns3-network -lns3-core
// Run:   ./ns3_bench mm1 SCHED PACKETS | hold SCHED PENDING EVENTS | csma or bridge SCHED STATIONS FRAMES
// SCHED: Map (ns-3's default), Heap, PriorityQueue, Calendar, List. Set-up is not timed.
#include <ns3/bridge-module.h>
#include <ns3/core-module.h>
#include <ns3/csma-module.h>
#include <ns3/network-module.h>
#include <cstdio>
#include <ctime>
#include <deque>
using namespace ns3;

static double Cpu() { return double(std::clock()) / CLOCKS_PER_SEC; }
static Ptr<ExponentialRandomVariable> g_exp;
// Integer nanoseconds: avoids the 128-bit fixed-point conversion in Seconds(double).
static Time Exp(double meanNs) { return TimeStep(uint64_t(g_exp->GetValue(meanNs, 0))); }

struct Server {
  std::deque<Time> queue;
  bool busy = false;
  double waitNs = 0;
  void Arrive(Time born) { queue.push_back(born); if (!busy) Next(); }
  void Next() {
    busy = !queue.empty();
    if (!busy) return;
    waitNs += (Simulator::Now() - queue.front()).GetTimeStep();
    queue.pop_front();
    Simulator::Schedule(Exp(1e9), &Server::Next, this);
  }
};
struct Source {  // hands each packet over as an event: 3 events a packet
  Server* server;
  long left;
  void Tick() {
    Simulator::ScheduleNow(&Server::Arrive, server, Simulator::Now());
    if (--left) Simulator::Schedule(Exp(1e9 / 0.9), &Source::Tick, this);
  }
};
static void Mm1(long n) {
  Server server;
  Source source{&server, n};
  Simulator::Schedule(Exp(1e9 / 0.9), &Source::Tick, &source);
  double t0 = Cpu();
  Simulator::Run();
  double cpu = Cpu() - t0;
  printf("rate=%.0f cpu=%.3f wait=%.3f\n", n / cpu, cpu, server.waitNs / 1e9 / n);
}

static long g_left;
static void HoldEvent() {
  Simulator::Schedule(Exp(1e9), &HoldEvent);
  if (--g_left == 0) Simulator::Stop();
}
static void Hold(long pending, long events) {
  for (long i = 0; i < pending; i++) Simulator::Schedule(Exp(1e9), &HoldEvent);
  g_left = pending;  // warm-up
  Simulator::Run();
  g_left = events;
  double t0 = Cpu();
  Simulator::Run();
  double cpu = Cpu() - t0;
  printf("rate=%.0f cpu=%.3f\n", events / cpu, cpu);
}

static long g_sent, g_delivered;
static void Send(Ptr<NetDevice> dev, Address to, double meanNs) {
  dev->Send(Create<Packet>(1000 - 18), to, 0x88b5);  // 1000 bytes with header and FCS
  g_sent++;
  Simulator::Schedule(Exp(meanNs), &Send, dev, to, meanNs);
}
static bool Receive(Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address&) {
  if (++g_delivered == g_left) Simulator::Stop();
  return true;
}
// Each device sends to the next.
static void Carry(NetDeviceContainer devs, double meanNs, long warmup, long frames) {
  long stations = devs.GetN();
  for (long i = 0; i < stations; i++) {
    devs.Get(i)->SetReceiveCallback(MakeCallback(&Receive));
    Simulator::ScheduleWithContext(i, Exp(meanNs), &Send, devs.Get(i),
                                   devs.Get((i + 1) % stations)->GetAddress(), meanNs);
  }
  if ((g_left = warmup)) Simulator::Run();
  g_sent = g_delivered = 0;
  g_left = frames;
  double t0 = Cpu();
  Simulator::Run();
  double cpu = Cpu() - t0;
  printf("rate=%.0f cpu=%.3f sent=%ld delivered=%ld\n", g_delivered / cpu, cpu, g_sent, g_delivered);
}
static CsmaHelper Cable(const char* rate, const char* delay) {
  CsmaHelper csma;
  csma.SetChannelAttribute("DataRate", StringValue(rate));
  csma.SetChannelAttribute("Delay", StringValue(delay));
  return csma;
}
static void Csma(long stations, long frames) {
  Carry(Cable("10Mbps", "4us").Install(NodeContainer(stations)), stations * 800e3 / 0.5, 0, frames);
}
// A bridge needs CSMA ports, which are half duplex: at load 0.2 each way they are not saturated.
static void Bridge(long stations, long frames) {
  NodeContainer hosts(stations), hub(1);
  CsmaHelper cable = Cable("100Mbps", "500ns");
  NetDeviceContainer devs, ports;
  for (long i = 0; i < stations; i++) {
    NetDeviceContainer link = cable.Install(NodeContainer(hosts.Get(i), hub.Get(0)));
    devs.Add(link.Get(0));
    ports.Add(link.Get(1));
  }
  BridgeHelper().Install(hub.Get(0), ports);
  Carry(devs, 80e3 / 0.2, 50000, frames);  // once it has learnt, and the first floods have drained
}

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  std::string what = argv[1];
  Simulator::SetScheduler(ObjectFactory(std::string("ns3::") + argv[2] + "Scheduler"));
  g_exp = CreateObject<ExponentialRandomVariable>();
  Simulator::Run();  // freezes the time resolution, so Time objects are no longer tracked
  if (what == "mm1") Mm1(atol(argv[3]));
  else if (what == "hold" && argc == 5) Hold(atol(argv[3]), atol(argv[4]));
  else if (what == "csma" && argc == 5) Csma(atol(argv[3]), atol(argv[4]));
  else if (what == "bridge" && argc == 5) Bridge(atol(argv[3]), atol(argv[4]));
  else return 2;
  Simulator::Destroy();
}
