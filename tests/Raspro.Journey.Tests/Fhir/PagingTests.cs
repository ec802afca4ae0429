using System.Collections.Concurrent;
using Azure.Core;
using Azure.Core.Pipeline;
using Hl7.Fhir.Model;
using Microsoft.Extensions.DependencyInjection;
using Raspro.Clinical.Readings;
using Raspro.Journey.Tests.Support;
using Raspro.Pipeline.Storage;
using Raspro.Web.Fhir;
using Task = System.Threading.Tasks.Task;

namespace Raspro.Journey.Tests.Fhir;

public sealed class PagingTests
{
    [Fact]
    public async Task Pages_HoldEverythingOnce_InEitherOrder_AcrossLongGaps()
    {
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        var nowMs = clinic.Now.ToUnixTimeMilliseconds();
        int[] daysAgo = [900, 40, 1];
        Reading[] readings =
        [
            .. from day in daysAgo
               from minute in Enumerable.Range(0, 20)
               from sensor in new[] { "hr", "spo2" }
               select new Reading(nowMs - (day * 86_400_000L) + (minute * 60_000), sensor, 70 + minute),
        ];
        await FhirClinic.StoreAsync(clinic, "p", readings);

        foreach (var order in new[] { "date", "-date" })
        {
            var pages = await FhirClinic.PagesAsync(clinic, $"Observation?patient=p&_count=13&_sort={order}");
            var ids = pages.SelectMany(page => page.Entry).Select(entry => ObservationId.Parse(entry.Resource!.Id!)!).ToList();
            var times = readings.Select(reading => reading.TimeMs);
            Assert.Equal(order == "date" ? times : times.Reverse(), ids.Select(id => id.TimeMs));
            Assert.Distinct(ids);
            Assert.Equal(10, pages.Count);
            Assert.All(pages, page => Assert.Null(page.Total));
        }
    }

    [Fact]
    public async Task LongHistory_IsReadOnlyFromThePageOn_AndARareCodeGetsShortPages()
    {
        var queries = new ReadingQueries();
        await using var clinic = await Clinic.OpenAsync(new ClinicSetup { Services = services => services.AddSingleton<HttpPipelinePolicy>(queries) });
        await clinic.AdmitAsync();
        var startMs = clinic.Now.AddDays(-2).ToUnixTimeMilliseconds();
        const int Count = ObservationSearch.MostReadings + 1000;
        await FhirClinic.StoreAsync(
            clinic, "p", [.. Enumerable.Range(0, Count).Select(i => new Reading(startMs + (i * 50L), i is 0 or Count - 1 ? "glucose" : "hr", 70))]);

        foreach (var order in new[] { "date", "-date" })
        {
            var pages = await FhirClinic.PagesAsync(clinic, $"Observation?patient=p&category=laboratory&_sort={order}");
            Assert.Equal([1, 1], pages.Select(page => page.Entry.Count));
        }

        queries.Seen.Clear();
        var middleMs = startMs + 3_600_000;
        var page = await FhirClinic.CallAsync<Bundle>(clinic, FhirClinic.Get($"Observation?patient=p&_cursor=p.{middleMs}."));

        Assert.Equal(100, page.Entry.Count);
        var query = Assert.Single(queries.Seen);
        Assert.Contains(RowKeys.Time(middleMs), query, StringComparison.Ordinal);
        Assert.Contains(RowKeys.Time(middleMs + 600_000), query, StringComparison.Ordinal);
    }

    private sealed class ReadingQueries : HttpPipelineSynchronousPolicy
    {
        public ConcurrentQueue<string> Seen { get; } = [];

        public override void OnSendingRequest(HttpMessage message)
        {
            if (message.Request.Uri.Path.Contains("readings", StringComparison.OrdinalIgnoreCase))
            {
                Seen.Enqueue(message.Request.Uri.PathAndQuery);
            }
        }
    }
}
