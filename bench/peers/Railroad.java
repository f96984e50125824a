import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** As models/railroad.scenario, in the shape that the Siml report's compiler made: one list of objects, one Random. */
public final class Railroad {
    private static final Random RANDOM = new Random(1);

    private Railroad() {}

    private static double between(double low, double high) {
        return low + (high - low) * RANDOM.nextDouble();
    }

    private static boolean chance(double p) {
        return RANDOM.nextDouble() < p;
    }

    private abstract static class Type {
        final int kind;
        boolean train;

        Type(int kind) {
            this.kind = kind;
        }

        abstract void iterate(int day);
    }

    private static final class Commuter extends Type {
        final double income = between(50_000, 500_000), priceTrain = between(30, 60), priceCar = between(40, 90);
        final double timeTrain = between(0.5, 1.5), timeCar = between(0.4, 1.2);

        Commuter() {
            super(0);
        }

        double liking() {
            double cheap = priceCar / (priceTrain + priceCar), quick = timeCar / (timeTrain + timeCar);
            return income < 150_000 ? 0.7 * cheap + 0.3 * quick : income < 300_000 ? 0.3 * cheap + 0.7 * quick : quick;
        }

        @Override
        void iterate(int day) {
            train = day % 7 < 5 && chance(liking());
        }
    }

    private static final class BusinessMan extends Type {
        final double timeTrain = between(1.0, 2.5), timeCar = between(0.3, 3.5), trips = between(0.1, 0.6);

        BusinessMan() {
            super(1);
        }

        @Override
        void iterate(int day) {
            train = day % 7 < 5 && chance(trips) && timeCar >= 0.5
                    && (timeCar > 3 || chance(Math.pow((timeCar - 0.5) / 2.5, timeTrain / timeCar)));
        }
    }

    private static final class Student extends Type {
        final double priceTrain = between(100, 400), priceCar = between(150, 500);
        final int patience = (int) (priceTrain / 100) + 1 + RANDOM.nextInt(12);
        final int leaves = chance(0.6) ? 4 : chance(0.75) ? 5 : 6, returns = (leaves + 1 + RANDOM.nextInt(7 - leaves)) % 7;
        int weeksAway;

        Student() {
            super(2);
        }

        @Override
        void iterate(int day) {
            train = false;
            if (day % 7 == leaves) weeksAway = chance(weeksAway / patience) ? 0 : weeksAway + 1;
            if ((day % 7 == leaves || day % 7 == returns) && weeksAway == 0) train = chance(priceCar / (priceTrain + priceCar));
        }
    }

    public static void main(String[] arguments) {
        List<Type> objects = new ArrayList<>();
        for (int i = 0; i < 500_000; i++) objects.add(new Commuter());
        for (int i = 0; i < 100_000; i++) objects.add(new BusinessMan());
        for (int i = 0; i < 100_000; i++) objects.add(new Student());
        for (int day = 1, days = Integer.parseInt(arguments[0]); day <= days; day++) {
            int[] riders = new int[3];
            for (Type object : objects) {
                object.iterate(day);
                riders[object.kind] += object.train ? 1 : 0;
            }
            System.out.println(day + "," + riders[0] + "," + riders[1] + "," + riders[2]);
        }
    }
}
