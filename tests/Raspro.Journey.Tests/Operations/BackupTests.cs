using System.Text.Json;
using Microsoft.Extensions.Configuration;
using Raspro.Clinical;
using Raspro.Journey.Tests.Support;
using Raspro.Learning.Anomaly;
using Raspro.Pipeline.Operations;
using Raspro.Pipeline.Scoring;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Operations;

public sealed class BackupTests
{
    [Fact]
    public async Task A_restored_service_has_the_history_and_carries_on_with_the_open_alert()
    {
        await using var lost = await Clinic.OpenAsync();
        await lost.AdmitAsync();
        await lost.WearAsync(6, Clinic.Well);
        await lost.WearAsync(1, "\"spo2\":70");
        await lost.Get<ModelStore>().AddAsync("p", 0, AutoencoderModel.Population, default);
        using var zip = new MemoryStream();
        var written = await lost.Get<Backup>().WriteAsync(zip, default);

        await using var restored = await Clinic.OpenAsync(new ClinicSetup { Start = lost.Now });
        Assert.Equal(written, await restored.Get<Backup>().RestoreAsync(zip, overwrite: false, default));

        foreach (var list in (string[])["readings", "windows", "alerts"])
        {
            var items = await lost.Api.ListAsync("p", list);
            Assert.NotEmpty(items);
            Assert.Equal(JsonSerializer.Serialize(items), JsonSerializer.Serialize(await restored.Api.ListAsync("p", list)));
        }

        Assert.NotNull((await restored.Get<ModelStore>().LoadAsync("p", 1, default)).Model);
        await restored.ReplyAsync(Clinic.First, $"ACK {ApiClient.CodeIn(lost.Phones.TakeOne(Clinic.First))}");
        Assert.Equal("acknowledged", (string?)Assert.Single(await restored.Api.ListAsync("p", "alerts"))["state"]);
        await Assert.ThrowsAsync<BadInputException>(() => restored.Get<Backup>().RestoreAsync(zip, overwrite: false, default));
    }

    [Fact]
    public async Task The_commands_take_the_settings_that_az_prints_and_refuse_a_damaged_file()
    {
        using var folder = new ScratchFolder();
        await using var clinic = await Clinic.OpenAsync();
        await clinic.AdmitAsync();
        using (var zip = File.Create(folder.File("whole.zip")))
        {
            await clinic.Get<Backup>().WriteAsync(zip, default);
        }

        // With no prefix, the commands see the same account as an empty one.
        var settings = folder.Write("az.json", JsonSerializer.Serialize(
            new[] { new { name = "AzureWebJobsStorage", value = clinic.Get<IConfiguration>()["AzureWebJobsStorage"], slotSetting = false } }));
        Task<CommandResult> RunAsync(string command, string file) =>
            Commands.RasproAsync(command, folder.File(file), "--settings", settings, "--format", "jsonl");
        await File.WriteAllBytesAsync(folder.File("cut.zip"), (await File.ReadAllBytesAsync(folder.File("whole.zip")))[..^40]);

        Assert.Equal(2, (await RunAsync("restore", "cut.zip")).ExitCode);
        var rows = (int)(await RunAsync("restore", "whole.zip")).JsonLines().Single()["rows"]!;
        Assert.InRange(rows, 5, 100);
        Assert.Equal(rows, (int)(await RunAsync("backup", "again.zip")).JsonLines().Single()["rows"]!);
        Assert.Equal(["again.zip", "az.json", "cut.zip", "whole.zip"], Directory.GetFiles(folder.Path).Select(Path.GetFileName).Order());
    }
}
