using System.Text.RegularExpressions;
using Raspro.Testing;
using static System.FormattableString;

namespace Raspro.Benchmarks;

/// <summary>Numbered patients and their physicians, through routes that every build has.</summary>
internal static partial class Enrolment
{
    public const int PatientsPerPhysician = 200;

    public static string Patient(int index) => Invariant($"p{index}");

    public static string PhysicianOf(int patient) => Invariant($"dr{patient / PatientsPerPhysician}");

    public static async Task AddPhysiciansAsync(ApiClient api, int patients)
    {
        for (var patient = 0; patient < patients; patient += PatientsPerPhysician)
        {
            await api.AddPhysicianAsync(PhysicianOf(patient), PhoneOf(patient));
        }
    }

    /// <summary>A browser in which the first patient's physician has signed in, by the code on the on-screen phone.</summary>
    public static async Task<HttpClient> SignInAsync(ApiClient api)
    {
        var browser = new HttpClient { BaseAddress = api.Http.BaseAddress };
        await PostAsync(browser, "/sign-in", code: "");
        var text = await RunningHost.UntilAsync(
            async () => Code().Match(string.Concat((await api.ListAsync("/local/sms")).Select(sms => (string?)sms["text"]))),
            code => code.Success);
        await PostAsync(browser, "/sign-in/code", text.Groups[1].Value);
        return browser;
    }

    private static string PhoneOf(int patient) => Invariant($"+1202555{100 + (patient / PatientsPerPhysician):D4}");

    private static async Task PostAsync(HttpClient browser, string path, string code)
    {
        var csrf = FormToken().Match(await browser.GetStringAsync("/sign-in")).Groups[1].Value;
        using var form = new FormUrlEncodedContent([new("csrf", csrf), new("phone", PhoneOf(0)), new("code", code)]);
        using var response = await browser.PostAsync(path, form);
        response.EnsureSuccessStatusCode();
    }

    [GeneratedRegex("name=\"csrf\" value=\"([^\"]+)")]
    private static partial Regex FormToken();

    [GeneratedRegex(@"code is (\d{6})")]
    private static partial Regex Code();
}
