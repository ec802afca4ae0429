using System.Text.Json;
using Raspro.Households;
using Raspro.Households.Running;
using Raspro.Households.Truth;

namespace Raspro.Journey.Tests.Households;

public sealed class GeneratorTests
{
    [Fact]
    public void A_seed_always_gives_the_same_household()
    {
        Assert.Equal(Print(7), Print(7));
        Assert.NotEqual(Print(7), Print(8));

        static string Print(int seed) => Timeline.Print(Household.Generate(seed), new Transcript(), everyMessage: true);
    }

    [Fact]
    public void Each_message_holds_the_values_of_its_truth_and_was_measured_by_the_paired_patient()
    {
        foreach (var household in Enumerable.Range(1, 200).Select(Household.Generate))
        {
            Dictionary<string, string> wearers = [];
            foreach (var step in household.Script)
            {
                if (step is DevicePaired paired)
                {
                    wearers[paired.Device] = paired.Patient;
                }
                else if (step is MessageArrived message)
                {
                    Assert.Equal(message.Readings.Select(reading => (reading.Sensor.Key, reading.Value)), ValuesIn(message.Json));
                    Assert.True(message.Readings.All(each => each.Patient == wearers[message.Device] && each.TakenAt <= message.At));
                }
            }
        }
    }

    [Fact]
    public void The_checker_references_nothing_of_the_product() =>
        Assert.DoesNotContain(typeof(Household).Assembly.GetReferencedAssemblies(), name => name.Name!.Contains("Raspro"));

    // A mark for no signal is null, 0 or negative.
    private static List<(string, double?)> ValuesIn(string json)
    {
        var message = JsonElement.Parse(json);
        List<JsonElement> rows = message.TryGetProperty("readings", out var readings) ? [.. readings.EnumerateArray()] : [message];
        return
        [
            .. from row in rows
               from field in row.EnumerateObject()
               where Sensor.All.Any(sensor => sensor.Key == field.Name)
               let value = field.Value.ValueKind == JsonValueKind.Number ? field.Value.GetDouble() : 0
               select (field.Name, value > 0 ? value : (double?)null),
        ];
    }
}
