using System.Globalization;
using PublicApiGenerator;

namespace Kickstart.Planner.Tests;

public sealed class PublishedSurfaceTests
{
    public static TheoryData<string> Examples => Example.Names;

    [Fact]
    public Task The_public_api_is_as_reviewed() =>
        Verify(typeof(Planning).Assembly.GeneratePublicApi(new ApiGeneratorOptions { IncludeAssemblyAttributes = false }));

    // Our own programs have one culture; those that use the library have any.
    [Theory, MemberData(nameof(Examples))]
    public void A_plan_is_the_same_where_numbers_are_written_otherwise(string name)
    {
        var example = new Example(name);
        string[] Previews()
        {
            var machine = InventoryJson.Read(example.InventoryFile, File.ReadAllBytes(example.InventoryFile)).Inventory!;
            var plan = Planning.Plan(KickstartParser.Parse(name, example.Text).Document, machine, seed: 1);
            return [.. Enum.GetValues<PreviewFormat>().Select(format => plan.Render(format))];
        }

        var (usual, expected) = (CultureInfo.CurrentCulture, Previews());
        var foreign = (CultureInfo)usual.Clone();
        foreign.NumberFormat = new NumberFormatInfo { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "\u2212" };
        CultureInfo.CurrentCulture = foreign;
        try
        {
            Assert.Equal(expected, Previews());
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }
    }
}
