using System.Collections.Concurrent;
using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Journey.Tests.Support;
using Raspro.LocalHost;
using Raspro.Pipeline.Operations;

namespace Raspro.Journey.Tests.Operations;

public sealed class TraceTests
{
    [Fact]
    public async Task One_trace_leads_from_a_message_through_every_queue_to_its_text()
    {
        await using var clinic = await Clinic.OpenAsync(new ClinicSetup { Services = services => services.AddSingleton<LocalHub>() });
        await clinic.AdmitAsync();
        var (hub, trace) = (clinic.Get<LocalHub>(), ActivityTraceId.CreateRandom());
        ConcurrentQueue<string> spans = [];
        using var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == Instruments.Name,
            Sample = (ref options) => options.TraceId == trace ? ActivitySamplingResult.AllDataAndRecorded : ActivitySamplingResult.None,
            ActivityStarted = span => spans.Enqueue(span.TraceId == trace ? span.OperationName : ""),
        };
        ActivitySource.AddActivityListener(listener);

        using (new Activity("device").SetParentId(trace, ActivitySpanId.CreateRandom()).Start())
        {
            await hub.StoreAsync("p", clinic.Message("p", clinic.Now.AddMinutes(-20), 30, Enumerable.Repeat("\"spo2\":84", 41)).Body, clinic.Now, default);
        }

        await hub.SendClosedWindowsAsync(default);
        await clinic.DrainAsync();

        // The text does not wait for its window, so the two branches run in no fixed order.
        Assert.Equal(["assess", "gather", "notify", "quantize", "score", "sms", "summarize"], spans.Where(name => name != "").Distinct().Order());
    }
}
